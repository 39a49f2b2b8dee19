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
    - label: Peak sidelobe, twice the printed 13.62 dB
      value: -27.24
      metric: peak_sidelobe_db
      better: neither
      note: >-
        Both are the optimum of a convex problem. The paper's follows from a main lobe of ± 7.33°
        instead of ± 7.5°, as its sampling could have left it.
  assumptions:
    - The paper's "power gain" is half the sidelobe level in dB.
    - The main lobe's "width 15°" is 10° ± 7.5°.
    - H and V are E_θ and E_φ, so the paper's (μ, ν) is tilt −μ and ellipticity ν.
    - The paper gives no depth for the null. Here it is 60 dB.
