"""The ways to find weights. Each module has `run(problem) -> Result`."""

#: `method` value: its module.
METHODS = {
    "comisso": "copol.synthesis.methods.comisso",
    "comisso_phase_only": "copol.synthesis.methods.comisso_phase_only",
    "convex": "copol.synthesis.methods.convex",
    "fuchs": "copol.synthesis.methods.fuchs",
    "local": "copol.synthesis.methods.local",
}
#: Likewise for the elements' angles. Each module has `run(turning) -> angles`.
ROTATION_METHODS = {
    "rotation": "copol.synthesis.methods.turning",
    "echeveste": "copol.synthesis.methods.echeveste",
}
