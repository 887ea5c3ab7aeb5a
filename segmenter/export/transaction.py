"""Replace and remove several files as one step: afterwards all of them are new, or all are as they were."""

import contextlib
import errno
import os
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from segmenter.errors import SegmenterError, reason
from segmenter.runtime.syncing import sync_file, sync_folder

PARTIAL_SUFFIX = ".segmenter-partial"
RETRY_SECONDS = 0.05, 0.1, 0.2, 0.4, 0.8
"""Long enough for a virus scanner or a thumbnailer to let go of a file."""
_IN_USE = errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY
_FULL = errno.ENOSPC, errno.EDQUOT, errno.EFBIG
_USUAL_MODE, _PRIVATE_MODE, _WRITE_BITS = 0o666, 0o600, 0o222


def _remedy(error: OSError) -> str:
    if error.errno in _FULL:
        return "Free some space, or choose another disk."
    if error.errno == errno.ENAMETOOLONG:
        return "Choose a shorter name."
    return "Choose another place, or allow writing there."


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file stands where a folder is needed" if isinstance(error, FileExistsError) else reason(error)
        raise SegmenterError(f"{path} cannot be written: {cause}. {_remedy(error)}") from error


def partial_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"


def _patiently(step: Callable[[], object]) -> None:
    for seconds in RETRY_SECONDS:
        try:
            step()
            return
        except OSError as error:
            if error.errno not in _IN_USE:
                raise
        time.sleep(seconds)
    step()


def _standing_file(path: Path) -> os.stat_result | None:
    """Return the status of the file that is about to go, if there is one. Refuse what must stay."""
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(errno.EISDIR, "a folder has that name")
    if not stat.S_ISREG(status.st_mode):
        raise SegmenterError(f"{path} is a device or a pipe, and is never replaced. Choose another name.")
    # An administrator has access to every file, so the mode is asked too.
    if not status.st_mode & _WRITE_BITS or not os.access(path, os.W_OK):
        raise SegmenterError(f"{path} is read-only, and is never replaced. Allow writing it, or choose another name.")
    return status


def _copy_permissions(old: Path, status: os.stat_result, new: Path) -> None:
    """Give the owner, the group, the access list and the mode, each as far as this user and this disk may."""
    if sys.platform != "win32":
        for owner in ((-1, status.st_gid), (status.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(new, *owner)
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.setxattr(new, "system.posix_acl_access", os.getxattr(old, "system.posix_acl_access"))
    with contextlib.suppress(OSError):
        os.chmod(new, stat.S_IMODE(status.st_mode))


def _keep_copy(place: Path, copy: Path) -> None:
    """The old file stays under its name meanwhile, so that no reader and no crash finds it missing."""
    if place.is_symlink():
        copy.symlink_to(os.readlink(place))
        return
    if sys.platform != "win32":  # There, a link to a file that is open elsewhere could not be removed again.
        with contextlib.suppress(OSError):
            os.link(place, copy)
            return
    shutil.copy2(place, copy)


@dataclass
class _Change:
    path: Path
    """As the user knows it."""
    place: Path
    """Where the file really lies."""
    partial: Path | None
    """The new content. None removes the file."""
    had_file: bool
    copy: Path | None = None
    """The old content, until every change is made."""

    def keep_old(self) -> None:
        self.copy = self.copy or partial_in(self.place.parent)
        _keep_copy(self.place, self.copy)

    def make(self) -> None:
        if self.partial:
            os.replace(self.partial, self.place)
        else:
            self.place.unlink()

    @property
    def is_made(self) -> bool:
        """A stale file that went before it was copied was removed by someone else."""
        if self.partial:
            return not os.path.lexists(self.partial)
        return not os.path.lexists(self.place) and bool(self.copy and os.path.lexists(self.copy))

    def undo(self) -> None:
        if self.copy:
            os.replace(self.copy, self.place)
        elif not self.had_file:
            self.place.unlink()


class Transaction:
    """Stage each change, then `commit`. Always `close` it, which removes the temporary files."""

    def __init__(self, sync: bool) -> None:
        self._sync = sync
        self._changes: list[_Change] = []
        self._folders: set[Path] = set()
        """Those whose lists of names change."""

    def write(self, path: Path, chunks: Iterable[bytes]) -> None:
        """A symbolic link stays, and the file that it leads to gets the content."""
        old, place = _standing_file(path), Path(os.path.realpath(path))
        self._make_folder(place.parent)
        partial = partial_in(place.parent)
        self._changes.append(_Change(path, place, partial, had_file=old is not None))
        partial.touch(_PRIVATE_MODE if old else _USUAL_MODE, exist_ok=False)
        with partial.open("wb") as file:
            file.writelines(chunks)
            file.flush()
            if old:
                _copy_permissions(place, old, partial)
            if self._sync:
                sync_file(file.fileno())

    def remove(self, path: Path) -> None:
        """Of a symbolic link, only the link goes."""
        _standing_file(path)
        self._folders.add(path.parent)
        self._changes.append(_Change(path, path, None, had_file=True))

    def _make_folder(self, folder: Path) -> None:
        if folder not in self._folders:
            missing = [one for one in (folder, *folder.parents) if not one.exists()]
            folder.mkdir(parents=True, exist_ok=True)
            self._folders |= {folder, *(one.parent for one in missing)}

    def commit(self) -> None:
        try:
            for change in self._changes:
                if change.had_file and len(self._changes) > 1:  # A lone file is replaced in one step anyway.
                    self._try(change, change.keep_old)
            for change in self._changes:
                self._try(change, change.make)
            for folder in sorted(self._folders) if self._sync else ():
                with explained(folder):
                    sync_folder(folder)
        except BaseException:
            self._put_back()
            raise

    @staticmethod
    def _try(change: _Change, step: Callable[[], None]) -> None:
        with explained(change.path):
            try:
                _patiently(step)
            except OSError as error:
                if error.errno not in _IN_USE:
                    raise
                raise SegmenterError(
                    f"{change.path} cannot be replaced ({reason(error)}), so the old files stay. "
                    "Close it in the program that has it open, and try again."
                ) from error

    def _put_back(self) -> None:
        stuck = []
        for change in reversed(self._changes):
            try:
                if change.is_made:
                    _patiently(change.undo)
            except OSError as error:
                old = f", and its old content is now in {change.copy}" if change.copy else ""
                stuck.append(f"{change.path} could not be put back ({reason(error)}){old}.")
                change.copy = None  # So that it is not removed.
        if stuck:
            raise SegmenterError(f"Writing failed part of the way. {' '.join(stuck)} Check the disk, and save again.")

    def close(self) -> None:
        for change in self._changes:
            for temporary in filter(None, (change.partial, change.copy)):
                with contextlib.suppress(OSError):
                    temporary.unlink()
