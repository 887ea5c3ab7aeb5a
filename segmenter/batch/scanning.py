"""Find the images under a folder, and give each a name for its results that no other's can clash with."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from segmenter.batch.exclusion import Pattern, blind, system_content
from segmenter.batch.operation import Operation
from segmenter.batch.state import STATE_FOLDER, THUMBNAIL_FOLDER
from segmenter.errors import SegmenterError, reason
from segmenter.export.names import shortened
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
    passed_over: dict[str, str] = field(default_factory=dict)
    """The reason for each path. A folder's path ends in a slash, and stands for all that it holds."""
    matched: set[Pattern] = field(default_factory=set)
    """The user's patterns that fit something."""
    subfolders: int = 0
    """Not entered, for lack of --recursive."""


def _claim(choices: list[str], endings: list[str], taken: set[str]) -> str:
    """Take the first choice that is free with every ending, or else one made unique by a hash."""
    unique = shortened(choices[-1])
    for name in [*choices, unique]:
        claims = {blind(name) + ending for ending in endings}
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


class _Walk:
    """What is excluded still claims its name, so an image's results have one name whatever else is left out."""

    def __init__(
        self, folder: Path, output: Path, recursive: bool, operations: Sequence[Operation], exclude: Sequence[Pattern]
    ) -> None:
        self._folder, self._output, self._recursive, self._exclude = folder, output, recursive, exclude
        self._reserved = {"summary.csv", "index.html", THUMBNAIL_FOLDER}
        self._reserved |= {blind(name) for operation in operations for name in operation.folder_files}
        if folder.is_relative_to(output):
            self._reserved.add(blind(folder.relative_to(output).parts[0]))
        self._endings = list({*_ENDINGS, *(ending for operation in operations for ending in operation.endings)})
        self._real = [("", "")]
        self._linked: list[tuple[str, str]] = []
        self._left_out: set[Path] = set()
        """Real folders that are passed over. Through a link, their images would come back under other names."""
        self._found = Scan()

    def run(self) -> Scan:
        entered = {self._output}
        while self._real or self._linked:
            inner, mirrored = (self._real or self._linked).pop()
            here = (self._folder / inner).resolve()
            if here in entered:
                continue
            if self._left_out.intersection([here, *here.parents]):
                self._found.passed_over[inner] = "a link into a folder that is passed over"
                continue
            entered.add(here)
            self._take(self._entries(here, inner), inner, mirrored)
        self._found.images.sort()
        return self._found

    def _entries(self, here: Path, inner: str) -> list[os.DirEntry[str]]:
        try:
            with os.scandir(here) as listing:
                return sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            problem = f"{self._folder / inner} cannot be listed: {reason(error)}. Check its name and permissions."
            if not inner:
                raise SegmenterError(problem) from error
            self._found.unreadable.append((inner, problem))
            return []

    def _why_excluded(self, path: str, is_folder: bool) -> str:
        if matching := [pattern for pattern in self._exclude if pattern.matches(path, is_folder)]:
            self._found.matched.update(matching)
            return f"excluded by {matching[0].text}"
        # The input's own name counts as a parent, since the input may be a photo library.
        return system_content(f"{self._folder.name}/{path}") if is_folder else ""

    def _take(self, entries: list[os.DirEntry[str]], inner: str, mirrored: str) -> None:
        passed_over = self._found.passed_over
        taken, images = set(() if inner else self._reserved), []
        for entry in entries:
            is_folder = os.path.isdir(entry)
            path = inner + entry.name + ("/" if is_folder else "")
            if why := self._why_excluded(inner + entry.name, is_folder):
                passed_over[path] = why
            if entry.name.startswith("."):
                passed_over[path] = "hidden"
            elif is_folder:
                self._take_folder(entry, path, mirrored, taken)
            elif _is_image(entry):
                images.append(entry.name)
            else:
                passed_over.setdefault(path, "not an image")
        stems = Counter(blind(Path(name).stem) for name in images)
        for name in images:
            stem = Path(name).stem
            choices = [name] if stems[blind(stem)] > 1 else [stem, name]
            claimed = _claim(choices, self._endings, taken)
            if inner + name not in passed_over:
                self._found.images.append((inner + name, mirrored + claimed))

    def _take_folder(self, entry: os.DirEntry[str], path: str, mirrored: str, taken: set[str]) -> None:
        is_wanted = path not in self._found.passed_over
        if not self._recursive:
            self._found.subfolders += is_wanted
        elif not _holds_results(Path(entry), self._folder, self._output):
            target = path, f"{mirrored}{_claim([entry.name], [''], taken)}/"
            if is_wanted:
                (self._linked if entry.is_symlink() else self._real).append(target)
            elif not entry.is_symlink() and not self._folder.is_relative_to(entry.path):
                self._left_out.add(Path(entry))


def scan(
    folder: Path, output: Path, recursive: bool, operations: Sequence[Operation] = (), exclude: Sequence[Pattern] = ()
) -> Scan:
    """Both paths are resolved. Real folders come before links, and each folder is entered once."""
    return _Walk(folder, output, recursive, operations, exclude).run()
