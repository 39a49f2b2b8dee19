# A design: what to achieve. Copy this file to add another.
description: A right-hand circular beam at 20°, with the lowest sidelobes that the line allows.
array: line                # em_models/line.yaml
domain: {cut: 0}           # the plane φ = 0; or hemisphere, or sphere
beam: {theta: 20, phi: 0, polarization: rhcp}
sidelobes:
  - {region: {outside: {cone: 18}}}    # no limit, so this is what `minimize` acts on
cross_polarization:
  - {region: {cone: 8}, max_db: -30, relative_to: beam}
minimize: peak_sidelobe
excitation: {max_gain_loss_db: 1}      # without this, low sidelobes can cost most of the gain
