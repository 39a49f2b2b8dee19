array: echeveste2017_patches
description: >-
  Echeveste et al. (2017), IV-A. Lower the sidelobes of fourteen equally driven patches by turning
  them.
domain: {cut: 0}
beam: {theta: 0, polarization: x}
sidelobes:
  - {region: {outside: {uv_radius: 0.13}}, component: co}
cross_polarization:
  - {region: {theta: [-90, 90]}, relative_to: beam, max_db: -19}
rotation: true
published:
  citation: >-
    J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017
  figures:
    - label: Peak sidelobe
      value: -16.1
      metric: peak_sidelobe_db
      note: >-
        Another optimizer minimizes the peak itself, where the paper descends on a p-norm. The
        element differs too.
    - label: Cross-polarization
      value: -18.9
      metric: cross_polarization_db
      note: >-
        Here this level is a limit, set just below the paper's.
    - label: Peak sidelobe, not turned
      value: -13.3
      metric: unturned.peak_sidelobe_db
      note: >-
        A control, which depends on the element, whose sizes the paper does not give.
  assumptions:
    - >-
      The paper takes its patch from an earlier one and gives no sizes. Here the cavity is round, 11
      mm in radius and 2.42 mm deep, with a permittivity of 2.62, and the patch is sized by
      simulation for 6.1 GHz.
    - >-
      The paper minimizes a weighted sum of two p-norms. Here the cross-polarization that it reached
      is a limit, and the peak sidelobe is minimized.
    - >-
      Levels are in the plane of the row, as in the paper's figure 1.
