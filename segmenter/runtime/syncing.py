"""Make what was written outlast a power cut."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from pathlib import Path

_CANNOT_SYNC = errno.EINVAL, errno.ENOTSUP, errno.ENOSYS, errno.ENOTTY, errno.EBADF, errno.EACCES
"""Some network disks cannot sync, and a folder that may be written but not listed cannot be opened for it."""


@contextlib.contextmanager
def _where_possible() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def sync_file(descriptor: int) -> None:
    with _where_possible():
        os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Make new names last. Windows has no call for that, and keeps its own journal of them."""
    if sys.platform == "win32":
        return
    with _where_possible():
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
            if sys.platform == "darwin":  # There fsync leaves all of it in the drive's own cache.
                import fcntl

                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        finally:
            os.close(descriptor)
