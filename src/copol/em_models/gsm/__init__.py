"""Coupled arrays from the generalized scattering matrix of one element.

`from_nec`, `from_openems` and `from_pattern` find the matrix, `stored` keeps it, and `array` turns
it into the dataset of any layout at any angles.
"""

from copol.em_models.gsm.model import GsmModel

MODEL = GsmModel
