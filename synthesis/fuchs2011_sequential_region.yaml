description: Fuchs and Fuchs (2011), III.A. Circular polarization within 25° of broadside.
array: fuchs2011_sequential
domain: hemisphere
beam: {theta: 0, phi: 0, polarization: lhcp}
sidelobes:
  - {region: {outside: {cone: 26}}, max_db: -12}
cross_polarization:
  - {region: {cone: 25}}
minimize: cross_polarization
method: fuchs
published:
  citation: >-
    B. Fuchs and J.-J. Fuchs, "Optimal polarization synthesis of arbitrary arrays with focused
    power pattern", IEEE Trans. Antennas Propag. 59 (12), 2011
  figures:
    - label: Sidelobe limit, here from 26° and not 25°
      value: -12
      metric: peak_sidelobe_db
    - label: Largest over smallest weight in Table I
      value: 1.69
      metric: drr
      better: neither
      note: >-
        The taper is no goal. The paper does not describe its dipoles, and on short ones its own
        weights miss the mask.
  assumptions:
    - The dipoles are short, and turned by 90° steps round each 2×2 block.
    - >-
      The mask starts at 26°, not 25°. From 25° this array cannot reach −12 dB once the directions
      between samples count.
    - The paper's E_φ = jE_θ is left-hand under exp(+jωt).
