# Used only with `--software-deployment-method conda`. A job always runs the Python and the copol
# that started the workflow, so this holds only what it needs besides.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - bash
