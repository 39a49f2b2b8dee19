array: echeveste2017_resonators
description: >-
  Echeveste et al. (2017), IV-B. Lower the sidelobes of 10×10 equally driven resonators by turning
  them.
domain: hemisphere
beam: {theta: 0, polarization: x}
sidelobes:
  - {region: {outside: {uv_radius: 0.2}}, component: co}
cross_polarization:
  - {region: {theta: [0, 90]}, relative_to: beam, max_db: -20}
rotation: true
starts: 2
published:
  citation: >-
    J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017
  figures:
    - label: Peak sidelobe
      value: -20.1
      metric: peak_sidelobe_db
      note: >-
        The circle of radius 0.2 cuts the flank of the main lobe, and the level there counts here.
        echeveste2017_resonators_lobes leaves that flank out.
    - label: Cross-polarization
      value: -19.9
      metric: cross_polarization_db
      note: >-
        Here this level is a limit, set just below the paper's.
    - label: Peak sidelobe, angles found without coupling
      value: -15.5
      metric: uncoupled_angles.peak_sidelobe_db
      note: >-
        A control, which depends on the element and on the local optimum found without coupling.
    - label: Cross-polarization, angles found without coupling
      value: -14.5
      metric: uncoupled_angles.cross_polarization_db
      note: >-
        A control, which depends on the element and on the local optimum found without coupling.
  assumptions:
    - >-
      The paper takes its resonator from Leung et al. (1993) and gives no sizes. Here it is 12.5 mm
      in radius with a permittivity of 9.8, and its probe is 6.5 mm long and 6.4 mm off centre.
    - >-
      The paper minimizes a weighted sum of two p-norms. Here the cross-polarization that it reached
      is a limit, and the peak sidelobe is minimized.
