description: Xiao and Nehorai (2007), 3.2.1. The least sidelobe power, scalar array.
array: xiao2007_scalar
domain: {cut: 0}
beam: {theta: 10, polarization: theta, pure: true}
sidelobes:
  - {region: {outside: {cone: 7.5}}}
minimize: sidelobe_power
published:
  citation: >-
    J.-J. Xiao and A. Nehorai, "Optimal beampattern synthesis of a polarized array", 2007
  assumptions:
    - The main lobe's "width 15°" is 10° ± 7.5°.
    - The paper shows this case as a figure and prints no level.
