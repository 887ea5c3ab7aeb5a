"""Time work without the compiling that its first use may need."""

import time
from collections.abc import Callable
from typing import TypeVar

from numba.core import event

T = TypeVar("T")
COMPILER_AT_WORK = "numba:compiler_lock"
"""numba holds this lock while it compiles a kernel, and while it loads one from the cache."""
NEGLIGIBLE_SHARE = 0.02


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """Return what `work` gives, and its seconds. If compiling took a share of them, it is done and timed again."""
    compiling: list[float] = []
    with event.install_timer(COMPILER_AT_WORK, compiling.append):
        result, seconds = _clocked(work)
    if sum(compiling) <= NEGLIGIBLE_SHARE * seconds:
        return result, seconds
    del result  # Of a large picture, two would take much memory.
    return _clocked(work)


def _clocked(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start
