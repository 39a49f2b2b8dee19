"""The ways to find weights. Each module has `run(problem) -> Result`."""

#: `method` value: its module.
METHODS = {
    "convex": "copol.synthesis.methods.convex",
    "fuchs": "copol.synthesis.methods.fuchs",
}
