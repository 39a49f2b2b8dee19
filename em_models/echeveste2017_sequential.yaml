description: 6×6 hemispherical dielectric resonators, turned sequentially in 2×2 blocks
engine: gsm
frequency: 3.64 GHz
element:
  kind: dielectric_resonator
  permittivity: 9.8
  radius: 12.5 mm
  probe_length: 6.5 mm
  probe_offset: 6.4 mm
ground: infinite
layout:
  kind: grid
  count: [6, 6]
  spacing: 0.5 lambda
  rotations: {kind: sequential, blocks: true}
