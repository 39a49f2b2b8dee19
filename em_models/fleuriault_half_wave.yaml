description: Fleuriault, Fuchs and Terret. 32 randomly turned dipoles, half of a wavelength apart.
engine: analytic
frequency: 1 GHz
element: {kind: dipole, length: 0.5 lambda}
layout:
  kind: linear
  count: 32
  spacing: 0.5 lambda
  rotations: {kind: random, range: [-45, 45], seed: 1}
