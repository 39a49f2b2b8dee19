# For conda or mamba, from the top of the repository: conda env create --file environment.yml
name: copol
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
