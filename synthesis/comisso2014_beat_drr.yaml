description: >-
  The beam of Comisso & Vescovo's Table 1 at a dynamic range ratio of 7.9. The default method
  is given tighter limits than they reach, and finds the most gain under them.
array: comisso2014
beam: {theta: 88, phi: 80, polarization: rhcp}
sidelobes:
  - {region: {outside: {box: [14, 10]}}, max_db: -15}
cross_polarization:
  - {region: {box: [12, 8]}, max_axial_ratio_db: 0.1}
maximize: gain
excitation: {max_drr: 7.9}
starts: 2
baselines: false
published:
  citation: >-
    M. Comisso and R. Vescovo, "Fast 3D pattern synthesis with polarization and dynamic range ratio
    control for conformal antenna arrays", Int. J. Antennas Propag., 2014
  figures:
    - label: Sidelobe level
      metric: peak_sidelobe_db
      value: -10.0
      note: >-
        The default method is given a tighter limit than the paper reaches, on a larger region.
    - {label: Axial ratio, metric: axial_ratio_db, value: 0.1}
    - {label: Dynamic range ratio, metric: drr, value: 7.9}
  assumptions:
    - >-
      The paper's main lobe ends 12° in θ and 8° in φ from the beam, and its first sidelobe samples
      lie 4° further out. Here the sidelobe region starts halfway between the two, so it holds all
      that the paper's level covers, and more. The axial ratio holds over the whole main lobe.
