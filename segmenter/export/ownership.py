"""Tell the files that Segmenter wrote from the user's own, which it must not replace under a name that it made up.

A file is ours if it bears our mark, or if a batch's record lists it. Palette formats need no mark, since only a batch
makes up names for them.
"""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from segmenter.errors import SegmenterError
from segmenter.export.unmarked import RELEASED_RESULTS, UNMARKED_FORMS

SIGNED_AS = "Segmenter result"
"""The keyword of a PNG's text, and the software of a TIFF."""
NPY_HEADER_BYTES = 320
"""The mark of a label array. Its format has no room for a name, but any padding is allowed, and NumPy pads to 128."""
_HEAD_BYTES = 4096
_MARKS = {
    ".png": [rb"\x89PNG\r\n\x1a\n....IHDR.{17}....tEXtSegmenter "],
    ".tiff": [rb"II[*+]\0.*%s\0" % SIGNED_AS.encode()],
    ".npy": [rb"(?=.{%d}\n)\x93NUMPY\x01\0..\{'descr': [^}]*\} +\n" % (NPY_HEADER_BYTES - 1)],
    ".geojson": [rb'\{"type": "FeatureCollection", "generator": "Segmenter"'],
    ".pdf": [rb"%PDF-1\.\d\n%\S+ Segmenter *\n"],
    ".ora": [rb"PK.*image/openraster.*<!-- Segmenter -->"],
    ".js": [rb"// Segmenter: "],
    # In the rest, the mark is a row of keys, headings or ids that are our own. The releases wrote these too.
    ".json": [
        rb'\{\s*"format_version": \d+,\s+("settings": \{[^}]*\},\s+"image": |"colors": \[\s+\{"hex")',
        rb'\{"info": \{"description": "Classes found by Segmenter", [^\n]*\n"categories": \[\n',
    ],
    ".csv": [
        rb"label,area,share,color,centroid_x,centroid_y,left,top,width,height(,name)?\r?\n",
        rb"\xef\xbb\xbffile,status,width,height,segments,palette,error,notes,result",
        rb"\xef\xbb\xbffile,swatch,name,hex,share\r\n",
        rb"\xef\xbb\xbfname,hex,red,green,blue,L\*,a\*,b\*,share\r\n",
        rb"\xef\xbb\xbffile,object,class,area,area unit,pixels,[^\n]*,map x,map y\r\n",
    ],
    ".svg": [rb'<svg [^>]*>\n<g id="seam-guard" ', rb'<svg xmlns="[^>]*" id="segments" width="[^>]*>\n'],
    ".html": [
        rb'<!doctype html>\n<html lang="en"><meta charset="utf-8">.*<a href="(\.\./)?summary\.csv">summary\.csv<',
        rb'<!doctype html>\n[^\n]*\n<meta name="generator" content="Segmenter">',
    ],
}
_ENDS = {".png": b"IEND\xaeB`\x82", ".svg": b"</svg>"}
_SEGMENT_FILE = re.compile(r"(\d{4,}|-\d{3,})\.png")


def _starts_as(path: Path, forms: Mapping[str, Sequence[bytes]]) -> bool:
    try:
        if not path.is_file():
            return False
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    return any(re.match(form, head, re.DOTALL) for form in forms.get(path.suffix, ()))


def is_ours(path: Path) -> bool:
    """Say whether the file bears our mark."""
    return _starts_as(path, _MARKS)


def refusal_to_replace(path: Path, writer: str = "Segmenter") -> SegmenterError:
    return SegmenterError(
        f"{path} was not written by {writer}, and is never replaced. Move it, or choose another output folder."
    )


def _is_taken(path: Path) -> bool:
    """A folder at the path is reported by the writing itself."""
    return os.path.lexists(path) and not os.path.isdir(path)


def check_replaceable(path: Path, more_marks: Sequence[bytes] = ()) -> None:
    """Refuse a path at which a file stands that bears no mark of ours."""
    if _is_taken(path) and not is_ours(path) and not _starts_as(path, {path.suffix: more_marks}):
        raise refusal_to_replace(path)


def _is_saved_anew(path: Path, size: int) -> bool:
    """Tell a picture that someone retouched from one that was damaged. A release recorded 0 for an unknown size."""
    try:
        is_changed = path.suffix in _ENDS and path.is_file() and size not in (0, path.stat().st_size)
        return is_changed and path.read_bytes().rstrip().endswith(_ENDS[path.suffix])
    except OSError:
        return False


class EarlierResult:
    """The files that an earlier run left under one NAME. `recorded` has the sizes in a batch's record."""

    def __init__(self, folder: Path, name: str, recorded: Mapping[Path, int] | None = None) -> None:
        self._folder, self._name, self._recorded = folder, name, recorded or {}

    def _has_witness(self, path: Path) -> bool:
        """Say whether a file of ours beside it shows that we wrote unmarked files here."""
        if any(_starts_as(self._folder / f"{self._name}{suffix}", RELEASED_RESULTS) for suffix in RELEASED_RESULTS):
            return True
        is_palette = path.stem == f"{self._name}.palette" and path.suffix != ".png"
        return is_palette and not self._recorded and is_ours(path.with_suffix(".json"))

    def holds(self, path: Path) -> bool:
        if is_ours(path):
            return True
        if path in self._recorded:
            return not _is_saved_anew(path, self._recorded[path])
        return _starts_as(path, UNMARKED_FORMS) and self._has_witness(path)

    def check_replaceable(self, path: Path) -> None:
        if _is_taken(path) and not self.holds(path):
            raise refusal_to_replace(path)

    def stale_segments(self, written: list[Path]) -> Iterator[Path]:
        """Yield its masks and cut-outs that lie among those just written."""
        for folder in sorted({path.parent for path in written if _SEGMENT_FILE.fullmatch(path.name)}):
            for path in sorted(set(folder.glob("*.png")) - set(written)):
                if _SEGMENT_FILE.fullmatch(path.name) and self.holds(path):
                    yield path
