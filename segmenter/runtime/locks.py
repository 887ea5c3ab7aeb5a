"""Let one process at a time write to a folder. The system lifts a lock however its process ends."""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from segmenter.runtime import progress

POLL_SECONDS = 0.1
"""A wait for a lock can be cancelled so often."""


def _try_lock(file: IO[bytes]) -> bool:
    """Say whether the lock was free. Raise OSError on a disk that has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _wait_for(file: IO[bytes], notice: str) -> bool:
    try:
        if _try_lock(file):
            return True
    except OSError:
        return False
    progress.notices.info(notice)
    while not _try_lock(file):
        progress.report(0, notice)
        time.sleep(POLL_SECONDS)
    return True


@contextlib.contextmanager
def locked(path: Path, notice: str) -> Iterator[bool]:
    """Hold the lock file at `path`, and give the notice if that means waiting.

    Yield whether it is really held. Some network disks have no locks, and the work then goes ahead without one.
    """
    with path.open("ab") as file:
        yield _wait_for(file, notice)
