description: Five dual-fed square patches conformed to a cylinder (Fuchs & Fuchs 2011, III.C).
# The paper gives no frequency, substrate, spacing or radius. These put the patches 0.75 lambda apart.
engine: openems
frequency: 2.4 GHz
element:
  kind: dual_patch
  substrate: {permittivity: 2.2, thickness: 5 mm}
layout: {kind: cylinder, count: 5, radius: 500 mm, arc: 43, axis: y}
