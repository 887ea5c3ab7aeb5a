"""The one thread pool. Work is cut into fixed chunks, so the number of threads never changes a result."""

import functools
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from segmenter.runtime import progress
from segmenter.runtime.resources import core_count

T = TypeVar("T")
BAND_PIXELS, FEWEST_BANDS, FEWEST_ROWS = 2**19, 4, 16


def thread_count() -> int:
    """Return SEGMENTER_THREADS if that is a positive number, and otherwise the number of cores."""
    wanted = os.environ.get("SEGMENTER_THREADS", "")
    return int(wanted) if wanted.isdecimal() and int(wanted) > 0 else core_count()


@functools.cache
def _pool(helpers: int, process: int) -> ThreadPoolExecutor:
    """Keyed by process, since a forked child inherits a pool but not its threads."""
    return ThreadPoolExecutor(helpers, thread_name_prefix="segmenter")


def for_chunks(work: Callable[[int, int], object], total: int, size: int) -> None:
    """Call `work(start, stop)` on every chunk of `range(total)`, in parallel and in any order.

    The caller takes chunks too, so a busy pool never holds it up. It checks for cancelling after each.
    """
    starts = iter(range(0, total, size))

    def drain() -> None:
        for start in starts:
            work(start, min(start + size, total))
            progress.report()

    helpers = thread_count() - 1
    futures = [_pool(helpers, os.getpid()).submit(drain) for _ in range(min(helpers, (total - 1) // size))]
    try:
        drain()
    finally:
        for _ in starts:
            pass
        for future in futures:
            if not future.cancel():
                future.result()


def for_rows(work: Callable[[int, int], object], shape: tuple[int, ...]) -> None:
    """Call `work(top, bottom)` on bands of an image's rows."""
    for_chunks(work, shape[0], max(FEWEST_ROWS, min(shape[0] // FEWEST_BANDS, BAND_PIXELS // shape[1])))


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Start `work` on a spare thread, if there is one. Yield a function that returns its result."""
    helpers = thread_count() - 1
    if not helpers:
        yield work
        return
    future = _pool(helpers, os.getpid()).submit(work)
    try:
        yield lambda: work() if future.cancel() else future.result()
    finally:
        future.cancel()
