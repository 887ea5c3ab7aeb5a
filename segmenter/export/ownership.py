"""Tell the files that Segmenter wrote from the user's own, which it must not replace under a name that it made up.

A file is known by how it starts, since no release kept a list of what it wrote. So when a writer changes, add its new
form here and keep the old one.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from segmenter.errors import SegmenterError

_HEAD_BYTES = 4096
_FORMS = {
    # No chunk before the pixels, and zlib's mark for its fastest level. Editors and Pillow do neither.
    ".png": [rb"\x89PNG\r\n\x1a\n....IHDR.{17}....(IDAT.[\x00-\x3f]|tEXtSegmenter )"],
    ".json": [
        rb'\{\s+"format_version": \d+,\s+("settings": \{[^}]*\},\s+"image": |"colors": \[\s+\{"hex")',
        rb'\{"info": \{"description": "Classes found by Segmenter", [^\n]*\n"categories": \[\n',
    ],
    ".geojson": [rb'\{"type": "FeatureCollection", "generator": "Segmenter"'],
    ".csv": [
        rb"label,area,share,color,centroid_x,centroid_y,left,top,width,height",
        rb"\xef\xbb\xbffile,status,width,height,segments,palette,error,notes,result",
        rb"\xef\xbb\xbffile,swatch,name,hex,share\r\n",
        rb"\xef\xbb\xbfname,hex,red,green,blue,L\*,a\*,b\*,share\r\n",
        rb"\xef\xbb\xbffile,object,class,area,area unit,pixels,[^\n]*,map x,map y\r\n",
    ],
    ".svg": [
        rb'<svg [^>]*>\n<g id="seam-guard" ',
        rb'<svg xmlns="[^>]*" id="segments" width="[^>]*>\n',
        rb'<svg [^>]*font-size="15">\n<title>[^<]*\.palette</title>',
    ],
    ".html": [
        rb'<!doctype html>\n<html lang="en"><meta charset="utf-8">.*<a href="(\.\./)?summary\.csv">summary\.csv<',
        rb'<!doctype html>\n[^\n]*\n<meta name="generator" content="Segmenter">',
    ],
    ".pdf": [rb"%PDF-1\.\d\n%\S+ Segmenter *\n"],
    ".ora": [rb"PK.*image/openraster.*<!-- Segmenter -->"],
    ".js": [rb"// Segmenter: "],
    ".tiff": [rb"II\*\0.*tifffile\.py\0"],
    ".npy": [rb"\x93NUMPY\x01\0..\{'descr': '<i4', 'fortran_order': False, 'shape': \(\d+, \d+\)"],
    ".ase": [rb"ASEF.{8}\xc0\x01.*\0\.\0p\0a\0l\0e\0t\0t\0e\0\0"],
    ".aco": [rb"\0\x01(..)(\0\0(.)\3(.)\4(.)\5\0\0)+\0\x02\1"],
    ".gpl": [rb"GIMP Palette\nName: [^\n]*\.palette\nColumns: \d\n#\n"],
    ".kpl": [rb'PK.*<ColorSet version="1.0" name="[^"]*\.palette" comment=""'],
    ".swatches": [rb'PK.*\[\{"name": "[^\n]*\.palette", "swatches": '],
    ".css": [rb":root \{\n  --color-1: #[0-9a-f]{6}; /\* "],
    ".hex": [rb"(#[0-9a-f]{6}\n)+\Z"],
    ".txt": [rb"(#[0-9a-f]{6}( // [^\n]*)?\n)+\Z"],
}


def is_ours(path: Path, more_forms: Sequence[bytes] = ()) -> bool:
    try:
        if not path.is_file():
            return False
        with open(path, "rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError:
        return False
    return any(re.match(form, head, re.DOTALL) for form in (*_FORMS.get(path.suffix, ()), *more_forms))


def refusal_to_replace(path: Path, writer: str = "Segmenter") -> SegmenterError:
    return SegmenterError(
        f"{path} was not written by {writer}, and is never replaced. Move it, or choose another output folder."
    )


def check_replaceable(path: Path, more_forms: Sequence[bytes] = ()) -> None:
    """Refuse a path at which a file of the user's stands. A folder there is reported by the writing itself."""
    if os.path.lexists(path) and not os.path.isdir(path) and not is_ours(path, more_forms):
        raise refusal_to_replace(path)
