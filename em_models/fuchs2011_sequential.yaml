description: Fuchs and Fuchs (2011), III.A. Sixteen sequentially rotated short dipoles.
engine: analytic
frequency: 1 GHz
element: short_dipole
layout:
  kind: grid
  count: [4, 4]
  spacing: 0.5 lambda
  rotations: {kind: sequential, blocks: true}
