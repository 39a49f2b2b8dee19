description: >-
  What the weight b of Comisso & Vescovo (2014) buys, and what it costs, on the beam of their Table
  1.
array: comisso2014
beam: {theta: 88, phi: 80, polarization: rhcp}
sidelobes:
  - {region: {outside: {box: [12, 8]}}}
cross_polarization:
  - {region: {box: [12, 8]}}
minimize: peak_sidelobe
method: comisso
comisso: {c: 1}
sweep:
  comisso.b: [1, 3, 10, 30, 100, 300, 1000, 3000]
