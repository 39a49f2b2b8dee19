description: Fuchs and Fuchs (2011), III.D.1. A circularly polarized beam from randomly turned patches.
array: fuchs2011_planar
domain: hemisphere
beam: {theta: 21.13, phi: 56.31, polarization: lhcp}  # u = 0.2, v = 0.3
sidelobes:
  - {region: {outside: {uv_radius: 0.45}}, max_db: -10}
cross_polarization:
  - {region: {uv_radius: 0.1}}
minimize: cross_polarization
excitation: {max_gain_loss_db: 1}
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - {label: Sidelobe limit, value: -10, metric: peak_sidelobe_db}
    - label: Axial ratio
      value: 0.2
      metric: axial_ratio_db
      note: >-
        The paper gives only this upper bound, and neither the patches' sizes nor the circles'
        radii.
  assumptions:
    - The paper gives no sizes or angles. The patches are 0.6 wavelengths apart.
    - >-
      Both circles are given only in a figure. Here their radii in u and v are 0.45 for the
      sidelobes and 0.1 for the polarization.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
    - The paper does not limit the gain that is given up; here it is at most 1 dB.
