description: >-
  Comisso & Vescovo (2014), Table 3 and Figure 3: a scan of 36 beams.
array: comisso2014
beam: {polarization: rhcp}
sidelobes:
  - {region: {outside: {box: [12, 8]}}}
cross_polarization:
  - {region: {box: [12, 8]}}
minimize: peak_sidelobe
method: comisso
scan: {theta: [80, 100], phi: [80, 100], step: 4}
cases:
  b = 0, c = 0: {comisso.b: 0, comisso.c: 0}
  b = 0.2, c = 0.2: {comisso.b: 0.2, comisso.c: 0.2}
  phase only, c = 0: {method: comisso_phase_only, comisso.c: 0}
  phase only, c = 0.1: {method: comisso_phase_only, comisso.c: 0.1}
published:
  citation: >-
    M. Comisso and R. Vescovo, "Fast 3D pattern synthesis with polarization and dynamic range ratio
    control for conformal antenna arrays", Int. J. Antennas Propag., 2014
  figures:
    - case: b = 0, c = 0
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -15.0
      deviation: 0.7
      note: &level >-
        The level depends on the target's shape in the main lobe and on the helix, and the paper
        gives neither in full.
    - case: b = 0, c = 0
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      better: neither
      value: 1.94
      deviation: 0.59
      note: &free >-
        With c = 0 nothing controls it, so it is that of the helix, which is modelled anew here.
    - case: b = 0, c = 0
      label: Dynamic range ratio
      metric: drr
      better: neither
      value: 65.56
      deviation: 49.27
      note: &chance >-
        With b = 0 nothing controls it, and the one smallest weight decides it.
    - case: b = 0.2, c = 0.2
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -10.75
      deviation: 2.59
      note: *level
    - case: b = 0.2, c = 0.2
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      value: 0.42
      deviation: 0.25
      note: &weighted >-
        What c achieves depends on the target's shape and on the purity of the helix, which is
        modelled anew here.
    - case: b = 0.2, c = 0.2
      label: Dynamic range ratio
      metric: drr
      value: 32.44
      deviation: 15.73
      note: &b >-
        The effect of b depends on the level of the patterns, which the paper does not give. At the
        level taken here this b hardly acts; see comisso2014_weight_b.
    - case: phase only, c = 0
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -14.03
      deviation: 1.12
      note: *level
    - case: phase only, c = 0
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      better: neither
      value: 1.71
      deviation: 0.95
      note: *free
    - case: phase only, c = 0
      label: Dynamic range ratio
      metric: drr
      value: 1
      deviation: 0
    - case: phase only, c = 0.1
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -9.89
      deviation: 2.44
      note: *level
    - case: phase only, c = 0.1
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      value: 0.8
      deviation: 0.29
      note: *weighted
    - case: phase only, c = 0.1
      label: Dynamic range ratio
      metric: drr
      value: 1
      deviation: 0
  assumptions:
    - >-
      The paper measures on its 4° grid, where the first sidelobe samples lie 4° beyond the main
      lobe. The verified peak sidelobe counts from the main lobe's very edge, so it is mostly the
      flank of the beam, and several dB higher.
    - >-
      The target falls as a parabola in dB from the beam to −10 dB at the main lobe's edge, the
      weight is E^−6, the domain is the sphere, and the strongest field of any port is 1.
