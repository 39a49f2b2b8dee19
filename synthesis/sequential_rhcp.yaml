description: A right-hand circular beam, steered 15° off broadside, from linearly polarized dipoles.
array: sequential_dipoles
domain: hemisphere
beam: {theta: 15, phi: 0, polarization: rhcp}
sidelobes:
  - {region: {outside: {cone: 26}}}
cross_polarization:
  - {region: {cone: 8}, max_axial_ratio_db: 1}
minimize: peak_sidelobe
excitation: {max_gain_loss_db: 0.7}
