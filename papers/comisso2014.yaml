citation: >-
  M. Comisso and R. Vescovo, "Fast 3D pattern synthesis with polarization and dynamic range ratio
  control for conformal antenna arrays", Int. J. Antennas Propag., 2014
designs: [comisso2014_weight_b, comisso2014_beat_drr, comisso2014_beat_phase_only]
figures:
  - number: 1
    kind: layout
    caption: The cylindrical arc of 15×7 quadrifilar helices
    array: comisso2014
  - number: 2a
    kind: cut
    caption: The θ component under four choices of b and c
    designs: comisso2014_table1
    show: e_theta
    phi: 80
    span: [0, 180]
  - number: 2b
    kind: cut
    caption: The θ component under four choices of b and c
    designs: comisso2014_table1
    show: e_theta
    theta: 88
    span: [0, 180]
  - number: 2c
    kind: cut
    caption: The φ component under four choices of b and c
    designs: comisso2014_table1
    show: e_phi
    phi: 80
    span: [0, 180]
  - number: 2d
    kind: cut
    caption: The φ component under four choices of b and c
    designs: comisso2014_table1
    show: e_phi
    theta: 88
    span: [0, 180]
  - number: 2e
    kind: cut
    caption: The axial ratio under four choices of b and c
    designs: comisso2014_table1
    show: axial_ratio
    phi: 80
    span: [68, 108]
  - number: 2f
    kind: cut
    caption: The axial ratio under four choices of b and c
    designs: comisso2014_table1
    show: axial_ratio
    theta: 88
    span: [66, 94]
  - number: 3a
    kind: cut
    caption: The θ component of a scan from 80° to 100° by phase alone, c = 0.1
    designs: comisso2014_table3
    case: phase only, c = 0.1
    show: e_theta
    phi: 88
    span: [0, 180]
  - number: 3b
    kind: cut
    caption: The θ component of a scan from 80° to 100° by phase alone, c = 0.1
    designs: comisso2014_table3
    case: phase only, c = 0.1
    show: e_theta
    theta: 88
    span: [0, 180]
  - number: 3c
    kind: cut
    caption: The φ component of a scan from 80° to 100° by phase alone, c = 0.1
    designs: comisso2014_table3
    case: phase only, c = 0.1
    show: e_phi
    phi: 88
    span: [0, 180]
  - number: 3d
    kind: cut
    caption: The φ component of a scan from 80° to 100° by phase alone, c = 0.1
    designs: comisso2014_table3
    case: phase only, c = 0.1
    show: e_phi
    theta: 88
    span: [0, 180]
  - number: 4a
    kind: cut
    caption: The θ component of a scan from 64° to 116° by phase alone, c = 0
    designs: comisso2014_table4
    case: phase only, c = 0
    show: e_theta
    phi: 88
    span: [0, 180]
  - number: 4b
    kind: cut
    caption: The θ component of a scan from 64° to 116° by phase alone, c = 0
    designs: comisso2014_table4
    case: phase only, c = 0
    show: e_theta
    theta: 88
    span: [0, 180]
  - number: 4c
    kind: cut
    caption: The φ component of a scan from 64° to 116° by phase alone, c = 0
    designs: comisso2014_table4
    case: phase only, c = 0
    show: e_phi
    phi: 88
    span: [0, 180]
  - number: 4d
    kind: cut
    caption: The φ component of a scan from 64° to 116° by phase alone, c = 0
    designs: comisso2014_table4
    case: phase only, c = 0
    show: e_phi
    theta: 88
    span: [0, 180]
tables:
  - number: 1
    kind: metrics
    caption: Performance of the algorithms. Iterations stand in for our times
    designs: comisso2014_table1
    metrics: &rows [grid_sidelobe_db, grid_axial_ratio_db, drr, iterations]
    published:
      CPU time (s): [4.6, 9.3, 6.1, 312.1]
  - number: 2
    kind: metrics
    caption: Impact of the starting point, over 100 random starts. Iterations stand in for our times
    designs: comisso2014_table2
    metrics: *rows
    published:
      CPU time (s): [6.99 ± 1.86, 206.82 ± 52.17]
  - number: 3
    kind: metrics
    caption: The scan of θ and φ from 80° to 100°. Iterations stand in for our times
    designs: comisso2014_table3
    metrics: *rows
    published:
      CPU time (s): [4.68 ± 1.24, 4.48 ± 0.95, 131.50 ± 24.01, 146.12 ± 32.92]
  - number: 4
    kind: metrics
    caption: The scan of θ and φ from 64° to 116°. Iterations stand in for our times
    designs: comisso2014_table4
    metrics: *rows
    published:
      CPU time (s): [4.62 ± 1.18, 140.19 ± 34.06]
