array: echeveste2017_resonators
description: Lower the sidelobes of 10×10 equally driven resonators by turning them, beyond the main lobe
domain: hemisphere
beam: {theta: 0, polarization: x}
sidelobes:
  - {region: {outside: {uv_radius: 0.22}}, component: co}
cross_polarization:
  - {region: {theta: [0, 90]}, relative_to: beam, max_db: -20}
rotation: true
starts: 2
published:
  citation: >-
    J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017,
    section IV-B
  figures:
    - label: Peak sidelobe
      value: -20.1
      metric: peak_sidelobe_db
      note: >-
        The region starts at 0.22, not at the paper's 0.2, which lies on the main lobe.
    - label: Cross-polarization
      value: -19.9
      metric: cross_polarization_db
    - label: Peak sidelobe, angles found without coupling
      value: -15.5
      metric: uncoupled_angles.peak_sidelobe_db
      note: A control, in which ignoring the coupling costs about as much as in the paper.
    - label: Cross-polarization, angles found without coupling
      value: -14.5
      metric: uncoupled_angles.cross_polarization_db
      note: A control, in which ignoring the coupling costs about as much as in the paper.
  assumptions:
    - >-
      The paper takes its resonator from Leung et al. (1993) and gives no sizes. Here it is 12.5 mm
      in radius with a permittivity of 9.8, and its probe is 6.5 mm long and 6.4 mm off centre.
    - >-
      The paper minimizes a weighted sum of two p-norms. Here the cross-polarization that it reached
      is a limit, and the peak sidelobe is minimized.
    - >-
      The paper reads its sidelobe level from cuts, and may not count the main lobe's flank.
