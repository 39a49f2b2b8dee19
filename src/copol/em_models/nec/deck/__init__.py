"""A user's NEC-2 or 4nec2 input file as an array whose sources are its ports.

`cards` splits the text, `wires`, `circuit` and `earth` read their cards, `reading` puts
them together, and `model` solves the result.
"""
