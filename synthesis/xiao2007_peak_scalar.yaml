description: Xiao and Nehorai (2007), 3.2.2. The least peak sidelobe, scalar array.
array: xiao2007_scalar
domain: {cut: 0}
beam: {theta: 10, polarization: theta, pure: true}
sidelobes:
  - {region: {outside: {cone: 7.5}}}
minimize: peak_sidelobe
published:
  citation: >-
    J.-J. Xiao and A. Nehorai, "Optimal beampattern synthesis of a polarized array", 2007
  figures:
    - label: Peak sidelobe (dB), twice the printed "power gain" of 9.09 dB
      value: -18.18
      metric: peak_sidelobe_db
      note: >-
        The paper's figure is half the level in dB. What remains matches a main lobe of ± 7.33°,
        as a sampled sidelobe region could have left it.
  assumptions:
    - The main lobe's "width 15°" is 10° ± 7.5°.
