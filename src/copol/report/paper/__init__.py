"""The numbered figures and tables of a paper, drawn from a study's designs and arrays."""
