description: Fuchs and Fuchs (2011), III.C. A circularly polarized beam from patches on a cylinder.
array: fuchs2011_cylinder
domain: {cut: 0}
beam: {theta: 10, polarization: lhcp}
sidelobes:
  - {region: {outside: {theta: [-3, 23]}}, max_db: -10}
cross_polarization:
  - {region: {theta: [0, 20]}}
minimize: cross_polarization
excitation: {max_gain_loss_db: 1}
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - {label: Sidelobe limit, value: -10, metric: peak_sidelobe_db}
  assumptions:
    - >-
      The paper gives no sizes. The patches are 0.75 wavelengths apart on a radius of 4, with the
      cylinder's axis along y.
    - The paper plots the axial ratio and prints no figure for it.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
    - The paper does not limit the gain that is given up; here it is at most 1 dB.
