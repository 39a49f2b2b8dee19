array: echeveste2017_sequential
description: >-
  Echeveste et al. (2017), IV-C. A steered, circularly polarized beam from 6×6 linearly polarized
  resonators.
domain: hemisphere
beam: {theta: 19.841, phi: 45, polarization: rhcp}
sidelobes:
  - {region: {outside: {uv_radius: 0.3}}, component: co}
cross_polarization:
  - {region: {theta: [0, 90]}, relative_to: beam, max_db: -7.6}
  - {region: {cone: 0}, max_db: -17.1}
rotation: true
starts: 2
published:
  citation: >-
    J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017
  figures:
    - label: Peak sidelobe
      value: -13
      metric: peak_sidelobe_db
      note: >-
        Another optimizer minimizes the peak itself, where the paper descends on a p-norm. The
        element differs too. The sidelobe region is chosen here.
    - label: Cross-polarization
      value: -7.5
      metric: cross_polarization[0].achieved_db
      note: >-
        Here this level is a limit, and the least sidelobes need less than it allows.
    - label: Cross-polarization in the beam
      value: -17
      metric: cross_polarization[1].achieved_db
      note: >-
        Here this level is a limit, set just below the paper's.
    - label: Peak sidelobe, sequential
      value: -6.5
      metric: unturned.peak_sidelobe_db
      note: >-
        A control, which depends on the element, whose sizes the paper does not give.
    - label: Cross-polarization, sequential
      value: -2.7
      metric: unturned.cross_polarization_db
      note: >-
        A control, which depends on the element, whose sizes the paper does not give.
    - label: Cross-polarization in the beam, sequential
      value: -9.5
      metric: unturned.beam_cross_polarization_db
      note: >-
        A control, which depends on the element, whose sizes the paper does not give.
  assumptions:
    - >-
      The paper takes its resonator from Leung et al. (1993) and gives no sizes. Here it is 12.5 mm
      in radius with a permittivity of 9.8, and its probe is 6.5 mm long and 6.4 mm off centre.
    - >-
      The paper minimizes a weighted sum of two p-norms. Here the cross-polarization that it reached
      is a limit, and the peak sidelobe is minimized.
    - >-
      The paper gives no sidelobe region, spacing or hand for this case. Here the region starts 0.3
      from the beam in u-v, inside the first null, the spacing is that of its second case, and the
      hand is right.
