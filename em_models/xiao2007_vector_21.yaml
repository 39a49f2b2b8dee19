description: Xiao and Nehorai (2007). Twenty-one ideal dual-polarized elements on a line.
engine: analytic
frequency: 1 GHz
element: ideal_dual
layout: {kind: linear, count: 21, spacing: 0.5 lambda}
