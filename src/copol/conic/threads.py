"""How many threads the linear algebra gets."""

from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from copol.conic.program import ConeProgram

# Rows × columns² below which waking threads costs more than they give.
_WORTH_THREADS = 5e8


def threads_for(program: ConeProgram) -> AbstractContextManager[Any]:
    """One thread for a small program; for a large one, as many as the environment has set."""
    if sum(cones.rows.size for cones in program.cones) * program.size > _WORTH_THREADS:
        return nullcontext()
    return one_thread()


def one_thread() -> AbstractContextManager[Any]:
    return _controller().limit(limits=1, user_api="blas")


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()  # searches the loaded libraries, which takes milliseconds
