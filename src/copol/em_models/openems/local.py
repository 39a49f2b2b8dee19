"""Running a model's parts side by side outside a workflow, so that a killed run resumes."""

import fcntl
import os
import shutil
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from pathlib import Path

from copol.support import progress
from copol.support.errors import CopolError


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make `folder`, and wait until no other process or thread works in it."""
    while True:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            handle = os.open(folder, os.O_RDONLY)
        except OSError as error:
            raise CopolError(
                f"{folder}: cannot be made ({error.strerror}). Check its permissions; outside a "
                "study, XDG_CACHE_HOME chooses the place."
            ) from error
        try:
            # A file system without locks costs only repeated work.
            with suppress(OSError):
                fcntl.flock(handle, fcntl.LOCK_EX)
            # Whoever held the lock may have removed the folder.
            if folder.exists() and os.path.samestat(os.fstat(handle), folder.stat()):
                yield
                return
        finally:
            os.close(handle)


@contextmanager
def resumable_folder(key: str) -> Iterator[Path]:
    """A folder in the user's cache, which is removed only if the block ends without error."""
    cache = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(cache, "copol", "openems", key)
    with locked(folder):
        yield folder
        shutil.rmtree(folder, ignore_errors=True)


def run_side_by_side(
    work: Callable[[str, threading.Event], None], parts: Sequence[str], memory: float, title: str
) -> None:
    """One part on each core that this process may use, as far as half the memory allows.

    `work` must give up when the event is set: after a failure, or an interrupt.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    room = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2
    stop = threading.Event()
    pool = ThreadPoolExecutor(max(1, min(cores or 1, int(room / memory))))
    try:
        with progress.task(title, len(parts)) as advance:
            for done in as_completed([pool.submit(work, part, stop) for part in parts]):
                done.result()
                advance()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
