"""Copies of unsaved work. Each running app locks its own, so one without a living owner was left by a crash."""

import contextlib
import secrets
import threading
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QLockFile

from segmenter.export.files import make_folder, write_files
from segmenter.export.transaction import PARTIAL_SUFFIX
from segmenter.runtime import progress
from segmenter.settings.jobs import PROJECT_SUFFIX


class Backup:
    """A folder of its own, with the project and a note of its name."""

    def __init__(self, folder: Path) -> None:
        self.path, self._note = folder / f"work{PROJECT_SUFFIX}", folder / "name.txt"
        self._lock = QLockFile(f"{folder}.lock")
        self._writing = threading.Lock()
        self._lock.setStaleLockTime(0)  # A lock is stale only once its process is gone.

    @staticmethod
    def fresh(root: Path) -> "Backup":
        return Backup(root / secrets.token_hex(8))

    @staticmethod
    def orphans(root: Path) -> list["Backup"]:
        """Return those whose app is gone, newest first. They stay locked while they are referred to."""
        found = []
        for folder in filter(Path.is_dir, root.glob("*")):
            with contextlib.suppress(OSError):
                if (backup := Backup(folder)).claim():
                    if backup.path.exists():
                        found.append((backup.path.stat().st_mtime, backup))
                    else:
                        backup.discard()
        return [backup for _, backup in sorted(found, key=lambda pair: -pair[0])]

    def claim(self) -> bool:
        """Qt judges a lock by the process named in it, so it never gives up an empty one or another machine's.

        But a living app also holds the system's lock on that file, and Qt's removal by force respects that.
        """
        lock = self._lock
        return lock.isLocked() or lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0))

    @property
    def name(self) -> str:
        try:
            return self._note.read_text("utf-8", "replace")[:200]
        except OSError:
            return "a picture"

    def write(self, name: str, encode: Callable[[], bytes]) -> None:
        content = encode()
        with self._writing:
            progress.report()  # If the work was saved meanwhile, this is cancelled and leaves no copy behind.
            make_folder(self.path.parent.parent)
            self.claim()
            write_files([(self._note, name.encode(errors="replace")), (self.path, content)])

    def discard(self) -> None:
        with self._writing, contextlib.suppress(OSError):
            for path in (self.path, self._note, *self.path.parent.glob(f".*{PARTIAL_SUFFIX}")):
                path.unlink(missing_ok=True)
            self.path.parent.rmdir()
        self._lock.unlock()
