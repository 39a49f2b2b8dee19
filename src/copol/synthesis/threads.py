"""Threads change the last bits of a matrix product, and a local search magnifies those."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

from copol.conic.threads import one_thread

#: From this many ports on, a convex synthesis is mostly factorizations that threads speed up.
PORTS_FOR_THREADS = 500


def threads_for(ports: int) -> AbstractContextManager[Any]:
    """One thread, unless more would gain much: then as many as the environment has set."""
    return one_thread() if ports < PORTS_FOR_THREADS else nullcontext()
