"""`copol simulate`."""

from pathlib import Path
from typing import Annotated

import typer

import copol
from copol.cli.bars import working
from copol.cli.info import announce
from copol.cli.messages import say
from copol.cli.outputs import check_array_output


def command(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL.yaml", help="The model file, or a NEC deck.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="ARRAY.nc", help="The array file to write.")
    ],
) -> None:
    """Simulate the array that a model file describes."""
    from copol.em_models import load_model

    loaded = load_model(model)
    check_array_output(output, [model, *loaded.input_files()])
    if cost := loaded.estimate():
        say(f"{model.name}: {cost}.")
    with working(f"Simulating {model.name}"):
        array = loaded.simulate()
        copol.save_array(array, output)
    announce(array, output)
