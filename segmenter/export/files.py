"""Write files whole or not at all, and never in place of an input."""

import contextlib
import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from segmenter.errors import SegmenterError
from segmenter.export.transaction import Transaction, explained, partial_in

Content = bytes | Iterator[bytes]


def make_folder(folder: Path) -> None:
    with explained(folder):
        folder.mkdir(parents=True, exist_ok=True)


def check_writable(folder: Path) -> None:
    """Make the folder and try it, so that long work does not end in an error that could have been known."""
    make_folder(folder)
    with explained(folder):
        # Not `tempfile`, which on Windows tries almost for ever where it may not write.
        trial = partial_in(folder)
        trial.touch(exist_ok=False)
        trial.unlink(missing_ok=True)


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False


def _holds(path: Path, content: Content) -> bool:
    """Say whether replacing the file would lose nothing."""
    with contextlib.suppress(OSError):
        if isinstance(content, bytes) and path.is_file() and path.stat().st_size == len(content):
            return path.read_bytes() == content
    return False


def write_files(
    files: Iterable[tuple[Path, Content]],
    inputs: Iterable[Path | None] = (),
    check: Callable[[Path], None] | None = None,
    *,
    stale: Callable[[list[Path]], Iterable[Path]] = lambda paths: (),
    sync: bool = True,
) -> list[Path]:
    """Write each (path, content). They all take their names at the end, or none does. Return the paths.

    `check` may refuse a path by raising. Pass one from `ownership` unless the user named each file.
    `stale` is given the paths, and returns older files that are removed in the same step.
    With `sync`, all is on the disk when this returns. Leave it out only for files that are made again if they are lost.
    """
    protected = [path for path in inputs if path is not None]
    places: dict[str, Path] = {}

    def is_input(path: Path) -> bool:
        return any(same_file(path, source) for source in protected)

    with contextlib.closing(Transaction(sync)) as transaction:
        for path, content in files:
            if (place := os.path.realpath(path)) in places:
                raise SegmenterError(f"{path} is named for two outputs. Give each its own name.")
            places[place] = path
            with explained(path):
                if not is_input(path):
                    if check and not _holds(path, content):
                        check(path)
                    transaction.write(path, [content] if isinstance(content, bytes) else content)
                elif not _holds(path, content):
                    raise SegmenterError(f"{path} is an input, and is never replaced. Choose another name or folder.")
        paths = list(places.values())
        for path in stale(paths):
            if not is_input(path) and os.path.realpath(path) not in places:
                with explained(path):
                    transaction.remove(path)
        transaction.commit()
    return paths
