description: >-
  Comisso & Vescovo (2014), Table 1 and Figure 2: one beam, under four choices of weights.
array: comisso2014
beam: {theta: 88, phi: 80, polarization: rhcp}
sidelobes:
  - {region: {outside: {box: [12, 8]}}}
cross_polarization:
  - {region: {box: [12, 8]}}
minimize: peak_sidelobe
method: comisso
cases:
  b = 0, c = 0: {comisso.b: 0, comisso.c: 0}
  b = 0, c = 1: {comisso.b: 0, comisso.c: 1}
  b = 1, c = 1: {comisso.b: 1, comisso.c: 1}
  phase only, c = 0.3: {method: comisso_phase_only, comisso.c: 0.3}
published:
  citation: >-
    M. Comisso and R. Vescovo, "Fast 3D pattern synthesis with polarization and dynamic range ratio
    control for conformal antenna arrays", Int. J. Antennas Propag., 2014
  figures:
    - case: b = 0, c = 0
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -15.4
      note: &level >-
        The level depends on the target's shape in the main lobe and on the helix, and the paper
        gives neither in full.
    - case: b = 0, c = 0
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      better: neither
      value: 2.7
      note: &free >-
        With c = 0 nothing controls it, so it is that of the helix, which is modelled anew here.
    - case: b = 0, c = 0
      label: Dynamic range ratio
      metric: drr
      better: neither
      value: 99.8
      note: &chance >-
        With b = 0 nothing controls it, and the one smallest weight decides it.
    - case: b = 0, c = 1
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -10.2
      note: *level
    - case: b = 0, c = 1
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      value: 0.1
      note: &weighted >-
        What c achieves depends on the target's shape and on the purity of the helix, which is
        modelled anew here.
    - case: b = 0, c = 1
      label: Dynamic range ratio
      metric: drr
      better: neither
      value: 60.8
      note: *chance
    - case: b = 1, c = 1
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -10.0
      note: *level
    - case: b = 1, c = 1
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      value: 0.1
      note: *weighted
    - case: b = 1, c = 1
      label: Dynamic range ratio
      metric: drr
      value: 7.9
      note: &b >-
        The effect of b depends on the level of the patterns, which the paper does not give. At the
        level taken here this b hardly acts; see comisso2014_weight_b.
    - case: phase only, c = 0.3
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -10.0
      note: *level
    - case: phase only, c = 0.3
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      value: 0.2
      note: *weighted
    - case: phase only, c = 0.3
      label: Dynamic range ratio
      metric: drr
      value: 1
  assumptions:
    - >-
      The paper measures on its 4° grid, where the first sidelobe samples lie 4° beyond the main
      lobe. The verified peak sidelobe counts from the main lobe's very edge, so it is mostly the
      flank of the beam, and several dB higher.
    - >-
      The target falls as a parabola in dB from the beam to −10 dB at the main lobe's edge, the
      weight is E^−6, the domain is the sphere, and the strongest field of any port is 1.
    - >-
      The polarization is right-hand, as the text says. Its (1, −π/2) would be left-hand under
      exp(+jωt).
