"""One run of a study at a time.

The system frees this lock when its process dies. Snakemake's own would outlast a killed run.
"""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from copol.study.layout import RESULTS, STATE
from copol.support.errors import CopolError


@contextmanager
def study_lock() -> Iterator[None]:
    STATE.mkdir(parents=True, exist_ok=True)
    with (STATE / "lock").open("w") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise CopolError(
                "Another 'copol run' is at work in this folder. Wait for it, or stop it."
            ) from None
        except OSError:
            pass  # Some cluster file systems have no locks.
        else:
            _remove_what_a_killed_run_left()
        yield


def _remove_what_a_killed_run_left() -> None:
    for path in RESULTS.rglob(".*.partial"):
        with suppress(OSError):
            path.unlink()
