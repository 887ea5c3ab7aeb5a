"""Adobe's swatch exchange (.ase) and Photoshop's swatches (.aco)."""

import io
import struct
from collections.abc import Iterator
from typing import Any

from segmenter.palette.formats import Damaged
from segmenter.palette.formats.captions import written_name
from segmenter.palette.formats.models import from_lab, from_shares
from segmenter.palette.swatches import Palette
from segmenter.palette.titles import Rgb
from segmenter.settings.palette import Named

_ASE_VERSION = 1, 0
_ASE_COLOR_BLOCK, _ASE_GROUP_START, _ASE_GROUP_END = 1, 0xC001, 0xC002
_ASE_PROCESS_COLOR = 2
"""Neither a global nor a spot colour."""
_ASE_MODELS = {b"RGB ": ("rgb", 3), b"GRAY": ("gray", 1), b"CMYK": ("cmyk", 4), b"LAB ": ("lab", 3)}
_RGB, _HSB, _CMYK, _LAB, _GREY = 0, 1, 2, 7, 8
"""Photoshop's numbers for its colour models."""
_FULL = 65535


class _Reader(io.BytesIO):
    def take(self, layout: str) -> tuple[Any, ...]:
        try:
            return struct.unpack(f">{layout}", self.read(struct.calcsize(f">{layout}")))
        except struct.error:
            raise Damaged("it ends too soon") from None

    def name(self, length_layout: str) -> str:
        (length,) = self.take(length_layout)
        return self.take(f"{2 * length}s")[0].decode("utf-16-be", errors="replace").rstrip("\0")


def _ase_color(block: _Reader) -> Named:
    name = block.name("H")
    (model,) = block.take("4s")
    if model.upper() not in _ASE_MODELS:
        raise Damaged(f"it uses the unknown colour model {model!r}")
    space, channels = _ASE_MODELS[model.upper()]
    values = block.take(f"{channels}f")
    return Named(from_lab(100 * values[0], *values[1:]) if space == "lab" else from_shares(space, values), name)


def read_ase(content: bytes) -> Iterator[Named]:
    file = _Reader(content)
    for _ in range(*file.take("8xI")):
        kind, length = file.take("HI")
        (block,) = file.take(f"{length}s")
        if kind == _ASE_COLOR_BLOCK:
            yield _ase_color(_Reader(block))


def _aco_color(model: int, data: bytes) -> Rgb:
    values = struct.unpack(">4H", data)
    if model in (_RGB, _HSB):
        return from_shares("rgb" if model == _RGB else "hsb", [value / _FULL for value in values[:3]])
    if model == _CMYK:
        return from_shares("cmyk", [1 - value / _FULL for value in values])
    if model == _LAB:
        return from_lab(*(value / 100 for value in struct.unpack(">3h2x", data)))
    if model == _GREY:
        return from_shares("gray", [1 - values[0] / 10_000])  # It counts black ink.
    raise Damaged("it names a colour only by its number in a printer's swatch book")


def _aco_section(file: _Reader) -> list[Named]:
    version, count = file.take("HH")
    return [Named(_aco_color(*file.take("H8s")), file.name("I") if version == 2 else "") for _ in range(count)]


def read_aco(content: bytes) -> Iterator[Named]:
    """Version 1 has no names. Version 2, if it follows, repeats the colours with them."""
    file = _Reader(content)
    colors = _aco_section(file)
    yield from _aco_section(file) if content[file.tell() :].startswith(b"\0\2") else colors


def _utf16(text: str, length_format: str) -> bytes:
    encoded = (text + "\0").encode("utf-16-be")
    return struct.pack(length_format, len(encoded) // 2) + encoded


def write_ase(palette: Palette, title: str) -> bytes:
    """The colours form one group, which bears the title."""
    blocks = [(_ASE_GROUP_START, _utf16(title, ">H"))]
    for swatch in palette:
        values = struct.pack(">3fH", *(value / 255 for value in swatch.rgb), _ASE_PROCESS_COLOR)
        blocks.append((_ASE_COLOR_BLOCK, _utf16(written_name(swatch), ">H") + b"RGB " + values))
    blocks.append((_ASE_GROUP_END, b""))
    head = b"ASEF" + struct.pack(">HHI", *_ASE_VERSION, len(blocks))
    return head + b"".join(struct.pack(">HI", kind, len(block)) + block for kind, block in blocks)


def write_aco(palette: Palette, title: str) -> bytes:
    """Version 1, then version 2, which repeats the colours with names."""
    colors = [struct.pack(">5H", _RGB, *(_FULL // 255 * value for value in one.rgb), 0) for one in palette]
    named = [color + _utf16(written_name(one), ">I") for color, one in zip(colors, palette, strict=True)]
    return b"".join([struct.pack(">HH", 1, len(colors)), *colors, struct.pack(">HH", 2, len(colors)), *named])
