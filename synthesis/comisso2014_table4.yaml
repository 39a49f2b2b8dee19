description: >-
  Comisso & Vescovo (2014), Table 4 and Figure 4: a scan of 196 beams, without control of the
  polarization.
array: comisso2014
beam: {polarization: rhcp}
sidelobes:
  - {region: {outside: {box: [12, 8]}}}
cross_polarization:
  - {region: {box: [12, 8]}}
minimize: peak_sidelobe
method: comisso
scan: {theta: [64, 116], phi: [64, 116], step: 4}
cases:
  b = 0.2, c = 0: {comisso.b: 0.2, comisso.c: 0}
  phase only, c = 0: {method: comisso_phase_only, comisso.c: 0}
published:
  citation: >-
    M. Comisso and R. Vescovo, "Fast 3D pattern synthesis with polarization and dynamic range ratio
    control for conformal antenna arrays", Int. J. Antennas Propag., 2014
  figures:
    - case: b = 0.2, c = 0
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -13.91
      deviation: 1.37
      note: &level >-
        The level depends on the target's shape in the main lobe and on the helix, and the paper
        gives neither in full.
    - case: b = 0.2, c = 0
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      better: neither
      value: 2.72
      deviation: 1.39
      note: &free >-
        With c = 0 nothing controls it, so it is that of the helix, which is modelled anew here.
    - case: b = 0.2, c = 0
      label: Dynamic range ratio
      metric: drr
      value: 33.04
      deviation: 21.1
      note: &b >-
        The effect of b depends on the level of the patterns, which the paper does not give. At the
        level taken here this b hardly acts; see comisso2014_weight_b.
    - case: phase only, c = 0
      label: Sidelobe level on the 4° grid
      metric: grid_sidelobe_db
      value: -12.04
      deviation: 1.82
      note: *level
    - case: phase only, c = 0
      label: Axial ratio on the 4° grid
      metric: grid_axial_ratio_db
      better: neither
      value: 2.38
      deviation: 1.8
      note: *free
    - case: phase only, c = 0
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
