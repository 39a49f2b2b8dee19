"""Wire antennas with full coupling, by the method of moments of NEC-2.

`structure`, `solver`, `currents` and `rules` know only segments and feeds; `model` brings them
the elements of a model file.
"""

from copol.em_models.nec.model import NecModel

MODEL = NecModel
