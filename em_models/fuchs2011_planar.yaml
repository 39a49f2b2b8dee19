description: 3×3 dual-fed square patches, each turned at random (Fuchs & Fuchs 2011, III.D).
# The paper gives no frequency, substrate, spacing or angles.
engine: openems
frequency: 2.4 GHz
element:
  kind: dual_patch
  substrate: {permittivity: 2.2, thickness: 5 mm}
layout:
  kind: grid
  count: [3, 3]
  spacing: 0.6 lambda
  rotations: {kind: random, seed: 2011}
