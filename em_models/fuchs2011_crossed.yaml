description: Fuchs and Fuchs (2011), III.B.2 and Table III. Five turned pairs of crossed dipoles.
engine: analytic
frequency: 1 GHz
element: crossed_short_dipole
layout:
  kind: linear
  count: 5
  spacing: 0.75 lambda
  rotations: [50, 120, 70, 210, 330]
