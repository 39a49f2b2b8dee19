description: 36 coupled dipoles over a ground plane, turned by 90° round each 2×2 block.
engine: nec
frequency: 2.4 GHz
element: {kind: dipole, length: 0.46 lambda, radius: 0.3 mm}
layout:
  kind: grid
  count: [6, 6]
  spacing: 0.5 lambda
  rotations: {kind: sequential, blocks: true}
ground: {height: 0.25 lambda}
