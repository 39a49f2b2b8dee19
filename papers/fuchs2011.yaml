citation: >-
  B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
  power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
designs: [fuchs2011_circular_as_printed, fuchs2011_dual]
figures:
  - {number: 1, kind: omitted, caption: Coordinates and polarization ellipse, reason: A sketch.}
  - {number: 2, kind: omitted, caption: The synthesis problem, reason: A sketch.}
  - number: 3
    kind: layout
    caption: Sixteen sequentially rotated dipoles
    array: fuchs2011_sequential
  - number: 4a
    kind: map
    caption: The total field, with the polarization optimized within 25° of broadside
    design: fuchs2011_sequential_region
  - number: 4b
    kind: cut
    caption: The axial ratio on both axes, optimized at broadside
    designs: fuchs2011_sequential_broadside
    show: axial_ratio
    phi: [0, 90]
    axis: sine
  - number: 4c
    kind: cut
    caption: The axial ratio on both axes, optimized within 25° of broadside
    designs: fuchs2011_sequential_region
    show: axial_ratio
    phi: [0, 90]
    axis: sine
  - {number: 5a, kind: layout, caption: Ten turned dipoles, array: fuchs2011_dipoles}
  - number: 5b
    kind: cut
    caption: Their pattern, with a linear polarization within 5° of broadside
    designs: fuchs2011_linear
    show: [total, e_theta, e_phi]
  - {number: 6a, kind: layout, caption: Five turned pairs of crossed dipoles, array: fuchs2011_crossed}
  - number: 6b
    kind: cut
    caption: Their pattern, for the regions that the weights of Table III imply
    designs: fuchs2011_circular
    show: [total, e_theta, e_phi]
  - number: 6c
    kind: cut
    caption: Its axial ratio
    designs: fuchs2011_circular
    show: axial_ratio
    span: [-10, 30]
  - {number: 7a, kind: layout, caption: Five patches on a cylinder, array: fuchs2011_cylinder}
  - {number: 7b, kind: omitted, caption: One patch and its two probes, reason: A sketch.}
  - number: 7c
    kind: cut
    caption: The pattern of the patches on the cylinder
    designs: fuchs2011_cylinder
    show: [total, e_theta, e_phi]
  - number: 7d
    kind: cut
    caption: Its axial ratio
    designs: fuchs2011_cylinder
    show: axial_ratio
    span: [-30, 50]
  - {number: 8a, kind: layout, caption: 3×3 randomly turned patches, array: fuchs2011_planar}
  - number: 8b
    kind: map
    caption: Their total field, for a circularly polarized beam
    design: fuchs2011_planar_circular
  - number: 8c
    kind: map
    caption: Its axial ratio
    design: fuchs2011_planar_circular
    show: axial_ratio
  - number: 9a
    kind: map
    caption: Their total field, for a θ-polarized beam
    design: fuchs2011_planar_linear
  - {number: 9b, kind: map, caption: Its θ component, design: fuchs2011_planar_linear, show: e_theta}
  - {number: 9c, kind: map, caption: Its φ component, design: fuchs2011_planar_linear, show: e_phi}
tables:
  - number: I
    kind: weights
    caption: >-
      The weights of the sequentially rotated array. The paper's numbering is inferred from its
      weights, and goes round each 2×2 block
    designs: [fuchs2011_sequential_broadside, fuchs2011_sequential_region]
    labels: [P = 0°, P = ±25°]
    ports: [1, 2, 6, 5, 3, 4, 8, 7, 11, 12, 16, 15, 9, 10, 14, 13]
    published:
      fuchs2011_sequential_broadside: [
        [0.42, 168], [0.65, -85], [1.00, 0], [0.65, 94],
        [0.66, -176], [0.41, -103], [0.65, 4], [1.00, 90],
        [1.00, 180], [0.65, -86], [0.42, -12], [0.65, 94],
        [0.65, -176], [1.00, -90], [0.66, 4], [0.41, 77]]
      fuchs2011_sequential_region: [
        [0.59, -173], [0.95, -90], [1.00, -4], [0.85, 90],
        [0.84, -180], [0.59, -83], [0.96, 0], [1.00, 86],
        [1.00, 176], [0.85, -90], [0.59, 7], [0.95, 90],
        [0.96, 180], [1.00, -94], [0.84, 0], [0.59, 97]]
  - number: II
    kind: weights
    caption: Settings and weights of the ten dipoles. The paper's negative weights have a phase of 180°
    designs: fuchs2011_linear
    columns: [x, rotation, amplitude, phase]
    published:
      fuchs2011_linear: [
        [0.02, 0], [0.93, 180], [0.02, 0], [1.00, 0], [0.11, 180],
        [0.26, 180], [0.02, 180], [0.59, 0], [0.03, 0], [0.29, 180]]
  - number: III
    kind: weights
    caption: Settings and weights of the crossed dipoles. A y dipole lies 90° beyond the rotation
    designs: fuchs2011_circular
    columns: [x, rotation, amplitude, phase]
    published:
      fuchs2011_circular: [
        [1.00, -126], [0.93, -38], [0.78, -99], [0.83, -22], [0.78, 164],
        [0.62, -116], [0.86, -109], [0.74, -9], [0.98, -35], [0.95, 59]]
  - number: IV
    kind: weights
    caption: >-
      The weights of the conformal array. The paper gives no sizes, so its weights are for another
      array
    designs: fuchs2011_cylinder
    published:
      fuchs2011_cylinder: [
        [0.41, 32], [0.47, 121], [0.34, -133], [0.21, -39], [0.66, -31],
        [0.65, 58], [0.18, 134], [0.13, -145], [1.00, -13], [0.84, -102]]
