description: Fuchs and Fuchs (2011), III.B.1 and Table II. Ten turned short dipoles on a line.
engine: analytic
frequency: 1 GHz
element: short_dipole
layout:
  kind: linear
  count: 10
  spacing: 0.5 lambda
  rotations: [280, 150, 340, 30, 60, 250, 70, 10, 30, 70]
