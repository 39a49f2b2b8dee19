description: Fuchs and Fuchs (2011), conclusion. The least sidelobes under an axial ratio limit.
array: fuchs2011_crossed
domain: {cut: 0}
beam: {theta: 10, polarization: lhcp}
sidelobes:
  - {region: {outside: {theta: [-2, 22]}}}
cross_polarization:
  - {region: {theta: [0, 20]}, max_axial_ratio_db: 0.1}
minimize: peak_sidelobe
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - label: Sidelobe level of III.B.2
      value: -10
      metric: peak_sidelobe_db
      note: >-
        The paper proposes this problem without solving it. Its −10 dB was a limit, and here the
        level is minimized.
    - {label: Axial ratio, value: 0.1, metric: axial_ratio_db}
  assumptions:
    - >-
      The regions are those on which the weights of Table III meet the paper's figures: sidelobes
      outside −2° to 22°, polarization over 0° to 20°.
    - The dipoles are short, in five pairs as Table III lists them.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
