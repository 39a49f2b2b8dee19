"""Layout kinds: where the elements stand and how each is turned."""

from copol.em_models.layouts.base import Layout
from copol.em_models.layouts.from_csv import FromCsv
from copol.em_models.layouts.listed import Listed
from copol.em_models.layouts.regular import Cylinder, Grid, Linear, Ring

LAYOUTS: dict[str, type[Layout]] = {
    "linear": Linear,
    "grid": Grid,
    "ring": Ring,
    "cylinder": Cylinder,
    "list": Listed,
    "csv": FromCsv,
}
