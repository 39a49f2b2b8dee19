citation: >-
  J. I. Echeveste, J. Rubio, M. Á. González de Aza and C. Craeye, "Pattern synthesis of coupled
  antenna arrays via element rotation", IEEE Antennas and Wireless Propagation Letters 16, 2017
designs: echeveste2017_resonators_lobes
figures:
  - number: 1
    kind: cut
    caption: The fourteen turned patches. The paper's check against CST is not repeated
    designs: echeveste2017_patches
    show: [co, cross]
    axis: sine
  - number: 2
    kind: layout
    caption: The rotations found for the 10×10 resonators
    design: echeveste2017_resonators
  - number: 3a
    kind: cut
    caption: The co-polar pattern of the 10×10 resonators, in every plane of φ
    designs: echeveste2017_resonators
    show: co
    phi: all
  - number: 3b
    kind: cut
    caption: Their cross-polar pattern
    designs: echeveste2017_resonators
    show: cross
    phi: all
  - number: 4a
    kind: layout
    caption: The 6×6 sequentially rotated resonators from which the search starts
    array: echeveste2017_sequential
  - {number: 4b, kind: layout, caption: The rotations found, design: echeveste2017_sequential}
  - number: 5a
    kind: map
    caption: The co-polar pattern of the 6×6 resonators
    design: echeveste2017_sequential
    show: co
  - number: 5b
    kind: map
    caption: Their cross-polar pattern
    design: echeveste2017_sequential
    show: cross
tables:
  - number: I
    kind: weights
    caption: >-
      The rotations of the fourteen patches, by the default method and by the paper's descent.
      The paper's own angles are missing from the text at hand
    designs: [echeveste2017_patches, echeveste2017_patches_descent]
    labels: [Default method, Descent]
    columns: rotation
  - number: II
    kind: omitted
    caption: Times, iterations and variables
    reason: >-
      It times the authors' programs. Results hold no times, so that a second run gives the same
      bytes.
