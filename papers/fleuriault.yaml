citation: >-
  J.-M. Fleuriault, J.-J. Fuchs and C. Terret, "Synthesis of polarization for planar arrays: an
  example"
figures:
  - {number: 1, kind: omitted, caption: Position and angle of one dipole, reason: A sketch.}
  # The paper states its example in words, so these have letters.
  - number: A
    kind: cut
    caption: The least-squares fit, which the paper describes in words
    designs: fleuriault_least_squares
    show: [total, e_phi]
  - number: B
    kind: cut
    caption: The least peak sidelobe at two spacings. Not in the paper
    designs: [fleuriault_quarter_wave, fleuriault_half_wave]
    labels: [λ/4 apart, λ/2 apart]
