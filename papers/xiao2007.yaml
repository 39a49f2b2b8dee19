citation: >-
  J.-J. Xiao and A. Nehorai, "Optimal beampattern synthesis of a polarized array", 2007
figures:
  - {number: 1, kind: omitted, caption: Polarization ellipse, reason: A sketch.}
  - {number: 2, kind: omitted, caption: Scalar and vector array, reason: A sketch.}
  - number: 3a
    kind: cut
    caption: The least sidelobe power, scalar array (top in the paper)
    designs: xiao2007_sum_scalar
  - number: 3b
    kind: cut
    caption: The least sidelobe power, vector array (bottom). θ and φ are the paper's H and V
    designs: xiao2007_sum_vector
    show: [total, e_theta, e_phi]
  - number: 4a
    kind: cut
    caption: The least peak sidelobe, scalar array (top)
    designs: xiao2007_peak_scalar
  - number: 4b
    kind: cut
    caption: The least peak sidelobe, vector array (bottom)
    designs: xiao2007_peak_vector
    show: [total, e_theta, e_phi]
  - number: 5a
    kind: cut
    caption: Twenty-one elements without the null region (top)
    designs: xiao2007_no_null
    show: [total, e_theta, e_phi]
  - number: 5b
    kind: cut
    caption: With a null from −42° to −24° (bottom)
    designs: xiao2007_null
    show: [total, e_theta, e_phi]
  - number: 6
    kind: cut
    caption: A prescribed polarization in the sidelobe at −24°
    designs: xiao2007_sidelobe_polarization
    show: [total, e_theta, e_phi]
