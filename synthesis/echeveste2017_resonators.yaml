array: echeveste2017_resonators
description: Lower the sidelobes of 10×10 equally driven resonators by turning them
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
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017,
    section IV-B
  figures:
    - label: Peak sidelobe
      value: -20.1
      metric: peak_sidelobe_db
      note: >-
        The circle of radius 0.2 cuts the main lobe on the diagonals, and its level there counts
        here. Even free amplitudes and phases on the aligned array reach only −19.6 dB within 4 dB
        of the best gain. echeveste2017_resonators_lobes leaves that flank out.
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
