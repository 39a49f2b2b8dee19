"""Progress bars, drawn only on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from copol.cli.messages import plain, stderr
from copol.support import progress

if TYPE_CHECKING:
    from rich.progress import Progress


def make_bars() -> "Progress":
    from rich import progress as columns

    console = stderr()
    return columns.Progress(
        columns.SpinnerColumn(),
        columns.TextColumn("{task.description}", markup=False),
        columns.BarColumn(),
        columns.TaskProgressColumn("{task.completed:.0f}/{task.total:.0f}"),
        columns.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=False,
        redirect_stderr=False,
    )


@contextmanager
def working(description: str) -> Iterator[None]:
    """A spinner for the block, and below it a bar for each task that the library announces."""
    bars = make_bars()

    @contextmanager
    def display(description: str, total: int | None) -> Iterator[progress.Advance]:
        task = bars.add_task(plain(description).plain, total=total)
        try:
            yield lambda: bars.advance(task)
        finally:
            bars.remove_task(task)

    with bars, progress.shown_on(display), progress.task(description):
        yield
