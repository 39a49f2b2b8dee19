description: Fourteen cavity-backed square patches in a row along their E plane
engine: gsm
frequency: 6.1 GHz
element:
  kind: cavity_patch
  substrate: {permittivity: 2.62, thickness: 2.42 mm}
  cavity_radius: 11 mm
ground: infinite
layout: {kind: linear, count: 14, spacing: 0.6 lambda}
