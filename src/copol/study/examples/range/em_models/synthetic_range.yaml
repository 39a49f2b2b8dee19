# The same array as a range would deliver it. Put your own files in place of the synthetic one.
description: >
  Synthetic range data, not a measurement. It is the simulated array with a gain and phase error
  on each port, noise, an unknown level and a gap, out to 80° from the zenith.
engine: import
files: ../data/synthetic_range.csv
frequency: 2.4 GHz
level: relative            # the range is not calibrated for gain
phase_reference: origin    # one centre of rotation for all ports
positions: estimate
