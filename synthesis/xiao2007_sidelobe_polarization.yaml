description: Xiao and Nehorai (2007), 3.2.4. A prescribed polarization in one sidelobe.
array: xiao2007_vector
domain: {cut: 0}
beam: {theta: 10, polarization: {tilt: -60, ellipticity: 30}, pure: true}
sidelobes:
  - {region: {outside: {cone: 7.5}}}
cross_polarization:
  - {region: {theta: -24}, polarization: {tilt: -30, ellipticity: -30}, pure: true}
minimize: peak_sidelobe
published:
  citation: >-
    J.-J. Xiao and A. Nehorai, "Optimal beampattern synthesis of a polarized array", 2007
  figures:
    - label: Peak sidelobe (dB), twice the printed "power gain" of 9.03 dB
      value: -18.06
      metric: peak_sidelobe_db
      note: >-
        The paper's figure is half the level in dB. What remains matches a main lobe of ± 7.33°,
        as a sampled sidelobe region could have left it.
  assumptions:
    - The main lobe's "width 15°" is 10° ± 7.5°.
    - H and V are E_θ and E_φ, so the paper's (μ, ν) is tilt −μ and ellipticity ν.
