description: Fuchs and Fuchs (2011), III.B.2 with the regions that its weights imply.
array: fuchs2011_crossed
domain: {cut: 0}
beam: {theta: 10, polarization: lhcp}
sidelobes:
  - {region: {outside: {theta: [-2, 22]}}, max_db: -10}
cross_polarization:
  - {region: {theta: [0, 20]}}
minimize: cross_polarization
method: fuchs
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - label: Sidelobe limit, on the regions that Table III implies
      value: -10
      metric: peak_sidelobe_db
    - label: Axial ratio
      value: 0.1
      metric: axial_ratio_db
      note: The paper gives only this upper bound.
  assumptions:
    - >-
      The regions are those on which the weights of Table III meet the paper's figures: sidelobes
      outside −2° to 22°, polarization over 0° to 20°.
    - The dipoles are short, in five pairs as Table III lists them.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
