array: echeveste2017_patches
description: >-
  Echeveste et al. (2017), IV-A. The fourteen patches by the paper's own cost and fixed-step
  descent.
domain: {cut: 0}
beam: {theta: 0, polarization: x}
sidelobes:
  - {region: {outside: {uv_radius: 0.13}}, component: co}
cross_polarization:
  - {region: {theta: [-90, 90]}, relative_to: beam}
minimize: peak_sidelobe
method: echeveste
echeveste: {p: 6, q: 0.5, weighting: tapered, cross_weight: 4, step: 2, iterations: 100}
published:
  citation: >-
    J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
    antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017
  figures:
    - label: Peak sidelobe
      value: -16.1
      metric: peak_sidelobe_db
      note: >-
        The result depends on the share of the two costs, the step, the start and the element, which
        the paper does not give.
    - label: Cross-polarization
      value: -18.9
      metric: cross_polarization_db
      note: >-
        The result depends on the share of the two costs, the step, the start and the element, which
        the paper does not give.
  assumptions:
    - >-
      The paper takes its patch from an earlier one and gives no sizes. Here the cavity is round, 11
      mm in radius and 2.42 mm deep, with a permittivity of 2.62, and the patch is sized by
      simulation for 6.1 GHz.
    - >-
      Aligned elements are a stationary point of the cost, so the descent starts from angles shaken
      by 6° rms.
    - >-
      The co-polar weight of equation 9 is read as (1 − sin(...)) / β^q.
