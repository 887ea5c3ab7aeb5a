"""Atomic writing: a file appears under its final name whole or not at all, and never in place of an input."""

import contextlib
import errno
import os
import secrets
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from segmenter.errors import SegmenterError, reason

PARTIAL_SUFFIX = ".segmenter-partial"
Content = bytes | Iterator[bytes]


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space, or choose another disk." if full else "Choose another place, or allow writing there."
        cause = "a file stands where a folder is needed" if isinstance(error, FileExistsError) else reason(error)
        raise SegmenterError(f"{path} cannot be written: {cause}. {remedy}") from error


def make_folder(folder: Path) -> None:
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)


def _partial_in(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"


def check_writable(folder: Path) -> None:
    """Make the folder and try it, so that long work does not end in an error that could have been known."""
    make_folder(folder)
    with _explained(folder):
        # Not `tempfile`, which on Windows tries almost for ever where it may not write.
        trial = _partial_in(folder)
        trial.touch(exist_ok=False)
        trial.unlink(missing_ok=True)


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def _stage(path: Path, content: Content, partial: Path) -> None:
    make_folder(path.parent)
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "a folder has that name")
    with partial.open("xb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)


def write_files(
    files: Iterable[tuple[Path, Content]],
    inputs: Iterable[Path | None] = (),
    check: Callable[[Path], None] | None = None,
) -> list[Path]:
    """Write each (path, content). They all take their names at the end, or none does. Return the paths.

    `check` may refuse a path by raising. Pass `ownership.check_replaceable` unless the user named each file.
    """
    protected = [path for path in inputs if path is not None]
    paths: list[Path] = []
    places: set[str] = set()
    staged: list[tuple[Path, Path]] = []
    try:
        for path, content in files:
            if (place := os.path.abspath(path)) in places:
                raise SegmenterError(f"{path} is named for two outputs. Give each its own name.")
            places.add(place)
            paths.append(path)
            with _explained(path):
                if not any(same_file(path, source) for source in protected):
                    if check:
                        check(path)
                    staged.append((_partial_in(path.parent), path))
                    _stage(path, content, staged[-1][0])
                elif path.read_bytes() != content:
                    raise SegmenterError(f"{path} is an input, and is never replaced. Choose another name or folder.")
        for partial, path in staged:
            with _explained(path):
                os.replace(partial, path)
    finally:
        for partial, _ in staged:
            with contextlib.suppress(OSError):
                partial.unlink()
    return paths
