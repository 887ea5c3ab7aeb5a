"""The settings of a palette, each declared once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from segmenter.errors import SettingError
from segmenter.settings.options import Option, check_all

USUAL_COLORS = 8
JSON_VERSION = 1
CARD_KEYWORD = "Segmenter palette"
"""Of the PNG text chunk in which a card carries its palette."""
# fmt: off
COLORS = Option("colors", "Colours", int, None, "How many colours, or auto to let the image decide.", 1, 256)
PALETTE_METHOD = Option("method", "Method", str, "auto",
                        "auto: true pigments and small accents first. hmac, kmodes: the papers' methods alone.",
                        words=("auto", "hmac", "kmodes"))
SORT = Option("sort", "Order", str, "share", "The order of the swatches.", words=("share", "lightness", "hue"))
SKIP_WHITE = Option("skip_white", "Leave out white", bool, False, "Do not count white and nearly white pixels.")
SKIP_BLACK = Option("skip_black", "Leave out black", bool, False, "Do not count black and nearly black pixels.")
TRIM = Option("trim", "Leave out a mat or frame", bool, False, "Do not count a plain mat, frame or scanner bed.")
NOTATION = Option("notation", "Notation", str, "hex", "How a colour is written.", words=("hex", "rgb", "hsl", "oklch"))
# fmt: on
PALETTE_OPTIONS = (COLORS, PALETTE_METHOD, SORT, SKIP_WHITE, SKIP_BLACK, TRIM)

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
READ_SUFFIXES = (*PALETTE_FORMATS, ".csv", ".tsv", ".pal")


def percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def palette_suffix(path: Path) -> str:
    """Return the extension that names a palette file's format."""
    if path.suffix.lower() not in PALETTE_FORMATS:
        raise SettingError(f"{path} names no palette format. End it with one of {', '.join(PALETTE_FORMATS)}.")
    return path.suffix.lower()


_JOINERS = "\u200c\u200d"
"""They print nothing, but Persian, Indic scripts and emoji are spelled with them."""


def one_line(name: str) -> str:
    """Return a user's name for a colour without the line breaks and control codes that no format could hold."""
    return " ".join("".join(one if one.isprintable() or one in _JOINERS else " " for one in name).split())


class Named(NamedTuple):
    """A colour that the user gave, with their name for it, if any."""

    rgb: tuple[int, int, int]
    name: str = ""

    @property
    def text(self) -> str:
        return f"#{bytes(self.rgb).hex()}" + (f"={self.name}" if self.name else "")

    @staticmethod
    def from_text(text: object) -> "Named":
        match = re.fullmatch(r"#?([0-9a-fA-F]{6})(?:=(.*))?", text, re.DOTALL) if isinstance(text, str) else None
        if not match:
            raise SettingError(f'The palette holds {text!r:.40}. Give colours like "#1f8a4c" or "#1f8a4c=Viridian".')
        red, green, blue = bytes.fromhex(match[1])
        return Named((red, green, blue), one_line(match[2] or ""))


@dataclass(frozen=True)
class PaletteSettings:
    colors: int | None
    method: str
    sort: str
    skip_white: bool
    skip_black: bool
    trim: bool
    keep: tuple[Named, ...] = ()
    """Locked colours, around which the rest are chosen."""
    drop: tuple[Named, ...] = ()
    """Colours that no chosen one comes near."""
    use: tuple[Named, ...] = ()
    """A whole palette, in its own order. Then nothing is chosen."""


def make_palette_settings(values: Mapping[str, Any]) -> PaletteSettings:
    """`keep`, `drop` and `use` must already be tuples of `Named`."""
    lists = {name: values.get(name, ()) for name in ("keep", "drop", "use")}
    settings = PaletteSettings(**check_all(PALETTE_OPTIONS, values), **lists)
    locked = len({color.rgb for color in settings.keep})
    if settings.use and (settings.keep or settings.drop):
        raise SettingError("A palette that is used whole has no colours to keep or drop. Give one or the other.")
    room = settings.colors or int(COLORS.high)
    if locked > room:
        raise SettingError(f"{locked} colours are kept, in a palette of {room}. Ask for more, or keep fewer.")
    return settings
