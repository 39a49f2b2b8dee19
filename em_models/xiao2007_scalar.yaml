description: Xiao and Nehorai (2007). Fifteen ideal single-polarized elements on a line.
engine: analytic
frequency: 1 GHz
element: isotropic
layout: {kind: linear, count: 15, spacing: 0.5 lambda}
