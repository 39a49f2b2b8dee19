# The array as it was designed.
description: Ten coupled dipoles in a line over a ground plane, simulated.
engine: nec
frequency: 2.4 GHz
element: {kind: dipole, length: 0.46 lambda, radius: 0.3 mm}
layout: {kind: linear, count: 10, spacing: 0.5 lambda, rotations: 90}
ground: {height: 0.25 lambda}
