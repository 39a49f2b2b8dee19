description: >-
  Fleuriault, Fuchs and Terret's goal as they describe it: a least-squares fit of the power pattern
  with a penalty on the cross-polar field, here by Comisso and Vescovo's algorithm.
array: fleuriault_quarter_wave
domain: {cut: 0}
beam: {theta: 0, polarization: theta}
sidelobes:
  - {region: {outside: {cone: 12}}}
cross_polarization:
  - {region: {cone: 12}, max_db: -20, relative_to: beam}
minimize: peak_sidelobe
method: comisso
comisso: {component: total, target_db: -30, mu: 1, c: 10, beta: 0, step: 0.5}
published:
  citation: >-
    J.-M. Fleuriault, J.-J. Fuchs and C. Terret, "Synthesis of polarization for planar arrays: an
    example"
  figures:
    - label: Sidelobes
      value: -30
      metric: peak_sidelobe_db
      note: >-
        A least-squares fit does not level the sidelobes; the first is the highest.
        fleuriault_quarter_wave minimizes the peak itself.
    - label: Cross-polar level in the main lobe
      value: -20
      metric: cross_polarization_db
      note: The weight c sets this level, and the limit is only verified.
  assumptions:
    - The paper gives no spacing, beam width or angles. The main lobe is ± 12°; the angles are seeded.
    - >-
      Its variational method is described elsewhere. Comisso and Vescovo's cost has the same two
      terms. The weights mu and c were chosen from twelve trials.
