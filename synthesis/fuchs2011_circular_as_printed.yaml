description: Fuchs and Fuchs (2011), III.B.2 with its regions as printed.
array: fuchs2011_crossed
domain: {cut: 0}
beam: {theta: 10, polarization: lhcp}
sidelobes:
  - {region: {outside: {theta: [0, 20]}}, max_db: -10}
cross_polarization:
  - {region: {theta: [-10, 30]}}
minimize: cross_polarization
method: fuchs
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - label: Sidelobe limit
      value: -10
      metric: peak_sidelobe_db
      note: >-
        No weights can meet the mask as printed, and those of Table III break it too.
        fuchs2011_circular has the regions that they meet.
  assumptions:
    - The regions are as printed.
    - The dipoles are short, in five pairs as Table III lists them.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
