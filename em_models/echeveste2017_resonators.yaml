description: 10×10 hemispherical dielectric resonators, all aligned
engine: gsm
frequency: 3.64 GHz
element:
  kind: dielectric_resonator
  permittivity: 9.8
  radius: 12.5 mm
  probe_length: 6.5 mm
  probe_offset: 6.4 mm
ground: infinite
layout: {kind: grid, count: [10, 10], spacing: 0.5 lambda}
