"""Find the images under a folder, and give each a name for its results that no other's can clash with."""

import hashlib
import os
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from segmenter.batch.operation import Operation
from segmenter.batch.state import STATE_FOLDER, THUMBNAIL_FOLDER
from segmenter.errors import SegmenterError, reason
from segmenter.imaging.reading.formats import HEAD_BYTES, SUFFIXES, recognise
from segmenter.settings.exports import EXPORTS
from segmenter.settings.palette import PALETTE_FORMATS

_ENDINGS = [export.ending for export in EXPORTS.values()] + [f".palette{suffix}" for suffix in PALETTE_FORMATS]
"""A name claims all of these, asked for or not, so that it stays the same when the exports change."""
_LONGEST_NAME_BYTES = 220


@dataclass
class Scan:
    images: list[tuple[str, str]] = field(default_factory=list)
    """Each image's path within the input, and the start of its results' paths within the output."""
    unreadable: list[tuple[str, str]] = field(default_factory=list)
    """Sub-folders that cannot be listed, and why."""
    passed_over: int = 0
    subfolders: int = 0
    """Not entered, for lack of --recursive."""


def _blind(name: str) -> str:
    """Return a name as a disk sees it that ignores case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()


def _claim(choices: list[str], endings: list[str], taken: set[str]) -> str:
    """Take the first choice that is free with every ending, or else one made unique by a hash."""
    unique = f"{choices[-1][:48]}~{hashlib.sha256(os.fsencode(choices[-1])).hexdigest()[:10]}"
    for name in [*choices, unique]:
        claims = {_blind(name) + ending for ending in endings}
        if not claims & taken and len(os.fsencode(name)) <= _LONGEST_NAME_BYTES:
            break
    taken |= claims
    return name


def _is_image(entry: os.DirEntry[str]) -> bool:
    """A file named like an image counts even if it is broken, so that it is reported."""
    if entry.name.lower().endswith(SUFFIXES):
        return True
    try:
        if not entry.is_file():
            return False
        with open(entry, "rb") as file:
            return (recognise(file.read(HEAD_BYTES)) or "").isupper()
    except OSError:
        return False


def _holds_results(inner: Path, folder: Path, output: Path) -> bool:
    """A link may lead into the output, and an earlier run may have left its own among the images."""
    return os.path.isdir(inner / STATE_FOLDER) or (
        inner.resolve().is_relative_to(output) and not folder.is_relative_to(output)
    )


def scan(folder: Path, output: Path, recursive: bool, operations: Sequence[Operation] = ()) -> Scan:
    """Both paths are resolved. Real folders come before links, and each folder is entered once."""
    found, entered = Scan(), {output}
    reserved = {"summary.csv", "index.html", THUMBNAIL_FOLDER}
    reserved |= {_blind(name) for operation in operations for name in operation.folder_files}
    endings = list({*_ENDINGS, *(ending for operation in operations for ending in operation.endings)})
    if folder.is_relative_to(output):
        reserved.add(_blind(folder.relative_to(output).parts[0]))
    real = [("", "")]
    linked: list[tuple[str, str]] = []
    while real or linked:
        inner, mirrored = (real or linked).pop()
        if (here := (folder / inner).resolve()) in entered:
            continue
        entered.add(here)
        try:
            with os.scandir(here) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            problem = f"{folder / inner} cannot be listed: {reason(error)}. Check its name and permissions."
            if not inner:
                raise SegmenterError(problem) from error
            found.unreadable.append((inner, problem))
            continue
        taken, images = set(() if inner else reserved), []
        for entry in entries:
            if entry.name.startswith(".") or not (os.path.isdir(entry) or _is_image(entry)):
                found.passed_over += 1
            elif not os.path.isdir(entry):
                images.append(entry.name)
            elif not recursive:
                found.subfolders += 1
            elif not _holds_results(Path(entry), folder, output):
                target = f"{inner}{entry.name}/", f"{mirrored}{_claim([entry.name], [''], taken)}/"
                (linked if entry.is_symlink() else real).append(target)
        stems = Counter(_blind(Path(name).stem) for name in images)
        for name in images:
            stem = Path(name).stem
            choices = [name] if stems[_blind(stem)] > 1 else [stem, name]
            found.images.append((inner + name, mirrored + _claim(choices, endings, taken)))
    found.images.sort()
    return found
