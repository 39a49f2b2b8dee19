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
    - label: Peak sidelobe, twice the printed 9.09 dB
      value: -18.18
      metric: peak_sidelobe_db
      better: neither
      note: >-
        Both are the optimum of a convex problem. The paper's follows from a main lobe of ± 7.33°
        instead of ± 7.5°, as its sampling could have left it.
  assumptions:
    - The paper's "power gain" is half the sidelobe level in dB.
    - The main lobe's "width 15°" is 10° ± 7.5°.
