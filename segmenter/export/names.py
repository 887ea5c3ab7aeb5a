"""Names for results that a disk can hold, however long the image's own name is."""

import hashlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

LONGEST_NAME = 255
"""In bytes, or on Windows and macOS in UTF-16 units."""
_KEPT_LETTERS, _HASH_LETTERS = 48, 10


def shortened(file_name: str) -> str:
    """Return the start of the name, with a hash that keeps it apart from others that start alike."""
    return f"{file_name[:_KEPT_LETTERS]}~{hashlib.sha256(os.fsencode(file_name)).hexdigest()[:_HASH_LETTERS]}"


def _length(name: str) -> int:
    if sys.platform in ("win32", "darwin"):
        return len(name.encode("utf-16-le", "surrogatepass")) // 2
    return len(os.fsencode(name))


def name_after(source: Path, endings: Iterable[str]) -> str:
    """Return the file's name without its extension, or a shorter one if that leaves no room for the endings."""
    fits = all(_length(source.stem + ending) <= LONGEST_NAME for ending in endings)
    return source.stem if fits else shortened(source.name)
