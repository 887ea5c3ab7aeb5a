"""Find a project's pictures again after their folder was moved or copied together with it."""

import filecmp
import os
from pathlib import Path


def relative_path(path: Path | None, folder: Path | None) -> str | None:
    """Return the way from the project's folder to a file, with forward slashes, if there is one."""
    if not path or not folder:
        return None
    try:
        return Path(os.path.relpath(os.path.realpath(path.parent), os.path.realpath(folder)), path.name).as_posix()
    except ValueError:  # They are on different drives.
        return None


def relocated(path: Path | None, relative: Path | None, folder: Path | None) -> Path | None:
    """Prefer the file that lies as it did to the project, unless the old one is still there and is another."""
    if not (path and relative and folder):
        return path
    near = Path(os.path.abspath(os.path.realpath(folder) / relative))
    try:
        is_moved = near.is_file() and not (path.is_file() and (near.samefile(path) or not filecmp.cmp(near, path)))
    except (OSError, ValueError):
        return path
    return near if is_moved else path
