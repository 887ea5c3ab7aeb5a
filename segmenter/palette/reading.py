"""Read the palette files that users bring: GIMP's .gpl, Adobe's .ase, hex lists and JSON."""

import json
import math
import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from segmenter.errors import SegmenterError, as_path
from segmenter.imaging.profiles import to_srgb
from segmenter.palette.swatches import Palette, make_swatches
from segmenter.settings.palette import JSON_VERSION
from segmenter.settings.textfiles import decode_text, read_small_file

MOST_COLORS = 65535
Color = tuple[int, ...]


class _Damaged(Exception):
    """Carries the cause, to which the file's name is added."""


def _ase_color(model: bytes, data: bytes) -> Color:
    spaces = {b"RGB ": ("rgb", 3), b"GRAY": ("gray", 1), b"CMYK": ("cmyk", 4), b"LAB ": ("lab", 3)}
    if model.upper() not in spaces:
        raise _Damaged(f"it uses the unknown colour model {model!r}")
    space, channels = spaces[model.upper()]
    values = list(struct.unpack_from(f">{channels}f", data))
    if space == "lab":
        values[1:] = [(value + 128) / 255 for value in values[1:]]
    if not all(math.isfinite(value) and -0.01 <= value <= 1.01 for value in values):
        raise _Damaged("a colour's values are out of range")
    depth = np.uint16 if space == "lab" else np.uint8
    pixel = np.rint(np.clip([[values]], 0, 1) * np.iinfo(depth).max).astype(depth)
    return tuple(to_srgb(pixel, space, None, [])[0, 0].tolist())


def _read_ase(content: bytes) -> Iterator[Color]:
    try:
        at = 12
        for _ in range(struct.unpack_from(">I", content, 8)[0]):
            kind, length = struct.unpack_from(">HI", content, at)
            (block,), at = struct.unpack_from(f"{length}s", content, at + 6), at + 6 + length
            if kind == 1:
                start = 2 + 2 * struct.unpack_from(">H", block)[0]
                yield _ase_color(block[start : start + 4], block[start + 4 :])
    except struct.error:
        raise _Damaged("it ends too soon") from None


def _read_gpl(lines: list[str]) -> Iterator[Color]:
    for number, line in enumerate(lines, 1):
        if line and not line.lower().startswith(("#", "gimp palette", "name:", "columns:", "channels:")):
            match = re.match(r"([0-9]{1,3})\s+([0-9]{1,3})\s+([0-9]{1,3})(\s|$)", line)
            if not match or max(map(int, match.groups()[:3])) > 255:
                raise _Damaged(f"line {number}, {line!r:.40}, is not red, green and blue from 0 to 255")
            yield tuple(map(int, match.groups()[:3]))


def _read_hex(lines: list[str]) -> Iterator[Color]:
    """A line holds one or more colours, and then perhaps a name or a comment."""
    for number, line in enumerate(lines, 1):
        if re.match(r";|//|#(\s|$)", line):
            continue
        for place, word in enumerate(re.findall(r"[^\s,;\"']+", line)):
            match = re.fullmatch(r"(?:#|0x)?([0-9a-f]{6})|#([0-9a-f]{3})", word, re.IGNORECASE)
            is_name = place > 0 and word.isalpha() and "#" in line  # Some words, like facade, are valid hex.
            if match and not is_name:
                yield tuple(bytes.fromhex(match[1] or "".join(2 * digit for digit in match[2])))
            elif place == 0 or re.match(r"#\w", word):
                raise _Damaged(f"line {number} has {word!r:.40} where a colour like #1f8a4c belongs")
            else:
                break


def _read_json(lines: list[str]) -> Iterator[Color]:
    try:
        document = json.loads("\n".join(lines))
        if document.get("format_version", JSON_VERSION) > JSON_VERSION:
            raise _Damaged("it was written by a newer Segmenter")
        return _read_hex([color["hex"] + "" for color in document["colors"]])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise _Damaged('it is not JSON like {"colors": [{"hex": "#1f8a4c"}]}') from None


def load_palette(path: str | os.PathLike[str]) -> Palette:
    """Read a palette file, recognised by its content.

    Args:
        path: A .gpl, .ase or .json file, or a list of hex colours.

    Returns:
        A Palette in the file's order, with its repeats. Every share is 0.

    Example:
        >>> import pathlib, segmenter
        >>> _ = pathlib.Path("inks.txt").write_text("#1f8a4c, #fff")
        >>> [swatch.rgb for swatch in segmenter.load_palette("inks.txt")]
        [(31, 138, 76), (255, 255, 255)]
    """
    content = read_small_file(as_path(path))
    lines = [line.strip() for line in decode_text(content).replace("\x1a", "").split("\n")]
    first = next((line for line in lines if line), "").lower()
    read_text = _read_gpl if first.startswith("gimp palette") else _read_json if first.startswith("{") else _read_hex
    try:
        colors = list(_read_ase(content) if content.startswith(b"ASEF") else read_text(lines))
        if not 0 < len(colors) <= MOST_COLORS:
            raise _Damaged(f"it holds {len(colors) or 'no'} colours")
    except _Damaged as cause:
        raise SegmenterError(
            f"{path} is no usable palette: {cause}. Mend that, or use a .gpl, .ase or hex list."
        ) from None
    return Palette(make_swatches(np.array(colors), np.zeros(len(colors))), _source=Path(path).absolute())
