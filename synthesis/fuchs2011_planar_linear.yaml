description: Fuchs and Fuchs (2011), III.D.2. A θ-polarized beam from randomly turned patches.
array: fuchs2011_planar
domain: hemisphere
beam: {theta: 21.13, phi: 56.31, polarization: theta}  # u = 0.2, v = 0.3
sidelobes:
  - {region: {outside: {uv_radius: 0.45}}, max_db: -10}
cross_polarization:
  - {region: {uv_radius: 0.1}}
minimize: cross_polarization
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - {label: Sidelobe limit, value: -10, metric: peak_sidelobe_db}
    - label: Cross-polar level
      value: -19
      metric: cross_polarization_db
      note: >-
        The patches, their angles and both circles are chosen here, as the paper does not give them.
  assumptions:
    - The paper gives no sizes or angles. The patches are 0.6 wavelengths apart.
    - >-
      Both circles are given only in a figure. Here their radii in u and v are 0.45 for the
      sidelobes and 0.1 for the polarization.
