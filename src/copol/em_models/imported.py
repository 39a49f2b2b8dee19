"""`engine: import`: an array from the files of another solver or of a range."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import xarray as xr
from pydantic import Field

from copol.em_models.engine import Model
from copol.formats.assembly import assemble, with_notes
from copol.formats.options import ImportOptions, Name
from copol.formats.sources import Sources, find_sources
from copol.support.config import ONE_OR_MORE, Document


class ImportModel(Model, ImportOptions):
    files: Annotated[list[Name], ONE_OR_MORE, Field(min_length=1)]

    def _sources(self, document: Document) -> Sources:
        return find_sources(self.files, self, document.locate)

    def input_files(self, document: Document) -> list[Path]:
        return self._sources(document).files()

    def check(self, document: Document) -> None:
        self._sources(document)

    def simulate(self, document: Document, finished: Sequence[Path] | None = None) -> xr.Dataset:
        array = assemble(self._sources(document), self)
        return with_notes(array, description=self.description) if self.description else array


MODEL = ImportModel
