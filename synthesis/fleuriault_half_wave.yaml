description: Fleuriault, Fuchs and Terret, with dipoles half of a wavelength apart.
array: fleuriault_half_wave
domain: {cut: 0}
beam: {theta: 0, polarization: theta}
sidelobes:
  - {region: {outside: {cone: 12}}}
cross_polarization:
  - {region: {cone: 12}, max_db: -20, relative_to: beam}
minimize: peak_sidelobe
excitation: {max_gain_loss_db: 10}
published:
  citation: >-
    J.-M. Fleuriault, J.-J. Fuchs and C. Terret, "Synthesis of polarization for planar arrays: an
    example"
  figures:
    - label: Sidelobes
      value: -30
      metric: peak_sidelobe_db
      note: >-
        The paper gives no spacing or angles. At half a wavelength this is the proven optimum;
        fleuriault_quarter_wave passes the paper's figure.
    - label: Cross-polar level in the main lobe
      value: -20
      metric: cross_polarization_db
      note: This is a limit, and the least sidelobes may need less than it allows.
  assumptions:
    - The paper gives no spacing, beam width or angles. The main lobe is ± 12°; the angles are seeded.
    - The cross-polar level is against the beam, and at most 10 dB of gain may be given up.
