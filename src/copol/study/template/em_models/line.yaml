# An array: what to simulate or import. The file's name is the array's name.
description: Eight coupled crossed dipoles in a line over a ground plane.
engine: nec                # analytic ignores coupling; openems is full-wave
frequency: 2.4 GHz         # without a unit, numbers are hertz, metres and degrees
element: {kind: crossed_dipole, length: 0.46 lambda, radius: 0.3 mm}
layout: {kind: linear, count: 8, spacing: 0.55 lambda}
ground: {height: 0.25 lambda}
