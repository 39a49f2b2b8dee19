description: The most gain at 15° with sidelobes below −28 dB, designed on the simulation.
array: simulated
domain: {cut: 0, theta: [-80, 80]}    # as far as the synthetic range data reaches
beam: {theta: 15, phi: 0, polarization: y}
sidelobes:
  - {region: {outside: {cone: 20}}, max_db: -28}
maximize: gain
