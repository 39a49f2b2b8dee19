description: >-
  The 15×7 quadrifilar helices of Comisso & Vescovo (2014), on a quarter of a cylinder and all
  pointing along +y. The paper gives no frequency, wire, feed or termination. Here the arms are
  open-ended, fed for RHCP and terminated in 170 ohm, the magnitude of their impedance; about half
  the incident power is still reflected into the hybrids' loads.
engine: nec
frequency: 1 GHz
element:
  kind: quadrifilar_helix
  radius: 0.1 lambda
  pitch: 0.2 lambda
  turns: 2
  polarization: rhcp
  z0: 170
layout:
  kind: cylinder
  count: 15
  radius: 4.46 lambda
  arc: 90
  rows: 7
  row_spacing: 0.5 lambda
  towards: +y          # the paper's printed coordinates swap x and y
  facing: parallel
pattern_step: 2        # holds the paper's 4° grid
