description: Fuchs and Fuchs (2011), III.B.1 and Table II. Linear polarization from turned dipoles.
array: fuchs2011_dipoles
domain: {cut: 0}
beam: {theta: 0, polarization: theta, normalization: e_theta}
sidelobes:
  - {region: {outside: {cone: 10}}, max_db: -5}
cross_polarization:
  - {region: {cone: 5}, relative_to: beam}
minimize: cross_polarization
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - {label: Cross-polar level, value: -16.8, metric: cross_polarization_db}
    - {label: Sidelobe limit, value: -5, metric: peak_sidelobe_db}
  assumptions:
    - The dipoles are short and stand on the x axis, with τ counted from x.
    - >-
      The level is against E_θ in the beam direction, as the paper's linear case does not iterate.
      Against E_θ in each direction it is higher.
