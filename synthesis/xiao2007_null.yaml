description: Xiao and Nehorai (2007), 3.2.3. Twenty-one elements with a null region.
array: xiao2007_vector_21
domain: {cut: 0}
beam: {theta: 10, polarization: {tilt: -60, ellipticity: 30}, pure: true}
sidelobes:
  - {region: {outside: {cone: 7.5}}}
  - {region: {theta: [-42, -24]}, max_db: -60}
minimize: peak_sidelobe
published:
  citation: >-
    J.-J. Xiao and A. Nehorai, "Optimal beampattern synthesis of a polarized array", 2007
  figures:
    - label: Peak sidelobe (dB), twice the printed "power gain" of 13.62 dB
      value: -27.24
      metric: peak_sidelobe_db
      note: >-
        The paper's figure is half the level in dB. It gives no depth for the null, on which the
        level depends, and its main lobe seems to be ± 7.33°.
  assumptions:
    - The main lobe's "width 15°" is 10° ± 7.5°.
    - H and V are E_θ and E_φ, so the paper's (μ, ν) is tilt −μ and ellipticity ν.
    - The null is 60 dB deep.
