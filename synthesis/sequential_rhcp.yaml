description: A right-hand circular beam, steered 20° off broadside, from linearly polarized dipoles.
array: sequential_dipoles
domain: hemisphere
beam: {theta: 20, phi: 0, polarization: rhcp}
sidelobes:
  - {region: {outside: {cone: 30}}}
cross_polarization:
  - {region: {cone: 10}, max_axial_ratio_db: 0.5}
minimize: peak_sidelobe
excitation: {max_gain_loss_db: 2}
