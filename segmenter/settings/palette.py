"""The settings of a palette, each declared once."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segmenter.errors import SettingError
from segmenter.settings.options import Option, check_all

USUAL_COLORS = 8
JSON_VERSION = 1
# fmt: off
COLORS = Option("colors", "Colours", int, None, "How many colours, or auto to let the image decide.", 1, 256)
PALETTE_METHOD = Option("method", "Method", str, "auto",
                        "auto: true pigments and small accents first. hmac, kmodes: the papers' methods alone.",
                        words=("auto", "hmac", "kmodes"))
SORT = Option("sort", "Order", str, "share", "The order of the swatches.", words=("share", "lightness", "hue"))
SKIP_WHITE = Option("skip_white", "Leave out white", bool, False, "Do not count white and nearly white pixels.")
SKIP_BLACK = Option("skip_black", "Leave out black", bool, False, "Do not count black and nearly black pixels.")
# fmt: on
PALETTE_OPTIONS = (COLORS, PALETTE_METHOD, SORT, SKIP_WHITE, SKIP_BLACK)

PALETTE_FORMATS = {
    ".png": "Card of the artwork over its palette",
    ".ase": "Adobe Swatch Exchange",
    ".aco": "Photoshop swatches",
    ".gpl": "GIMP and Inkscape palette",
    ".kpl": "Krita palette",
    ".swatches": "Procreate palette",
    ".css": "CSS custom properties",
    ".json": "JSON",
    ".hex": "List of hex colours",
    ".txt": "List of hex colours as text",
    ".svg": "SVG swatches",
}


def percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def palette_suffix(path: Path) -> str:
    """Return the extension that names a palette file's format."""
    if path.suffix.lower() not in PALETTE_FORMATS:
        raise SettingError(f"{path} names no palette format. End it with one of {', '.join(PALETTE_FORMATS)}.")
    return path.suffix.lower()


@dataclass(frozen=True)
class PaletteSettings:
    colors: int | None
    method: str
    sort: str
    skip_white: bool
    skip_black: bool


def make_palette_settings(values: Mapping[str, Any]) -> PaletteSettings:
    return PaletteSettings(**check_all(PALETTE_OPTIONS, values))
