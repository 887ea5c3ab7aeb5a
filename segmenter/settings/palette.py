"""The settings of a palette, each declared once."""

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any, NamedTuple

from segmenter.errors import SettingError
from segmenter.settings.options import Option, check_all

USUAL_COLORS = 8
JSON_VERSION = 1
CSV_COLUMNS = ("name", "hex", "red", "green", "blue", "L*", "a*", "b*", "share")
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
SUBJECT = Option("subject", "Only the subject", bool, False, "Count only the main subject, found with deep features.")
NOTATION = Option("notation", "Notation", str, "hex", "How a colour is written.", words=("hex", "rgb", "hsl", "oklch"))
# fmt: on
PALETTE_OPTIONS = (COLORS, PALETTE_METHOD, SORT, SKIP_WHITE, SKIP_BLACK, TRIM)


@dataclass(frozen=True)
class PaletteWriter:
    """A format in which a palette can be saved. Readers go by a file's content, in `palette/formats/reading.py`."""

    what: str
    encoder: str
    """A function from a palette and its title to bytes, as "module:function" within `segmenter`."""
    _: KW_ONLY
    shows_pictures: bool = False
    """Its encoder also takes the pictures that the palette came from."""
    holds_names: bool = True
    program: str = ""
    """Whose limit `most_colors` is."""
    most_colors: int | None = None


PROCREATE_SLOTS = 30
# fmt: off
PALETTE_WRITERS = {
    ".png": PaletteWriter("Card of the artwork over its palette", "export.card:write_card", shows_pictures=True),
    ".ase": PaletteWriter("Adobe Swatch Exchange", "palette.formats.adobe:write_ase"),
    ".aco": PaletteWriter("Photoshop swatches", "palette.formats.adobe:write_aco"),
    ".gpl": PaletteWriter("GIMP and Inkscape palette", "palette.formats.lists:write_gpl"),
    ".kpl": PaletteWriter("Krita palette", "palette.formats.archives:write_kpl"),
    ".swatches": PaletteWriter("Procreate palette", "palette.formats.archives:write_procreate",
                               holds_names=False, program="Procreate", most_colors=PROCREATE_SLOTS),
    ".css": PaletteWriter("CSS custom properties", "palette.formats.documents:write_css"),
    ".json": PaletteWriter("JSON", "palette.formats.documents:write_json"),
    ".csv": PaletteWriter("Table for a spreadsheet", "export.palette_table:write_csv"),
    ".hex": PaletteWriter("List of hex colours", "palette.formats.lists:write_hex_list", holds_names=False),
    ".txt": PaletteWriter("List of hex colours as text", "palette.formats.lists:write_text_list"),
    ".svg": PaletteWriter("SVG swatches", "palette.formats.documents:write_svg"),
}
# fmt: on
PALETTE_FORMATS = {suffix: writer.what for suffix, writer in PALETTE_WRITERS.items()}
"""The words for each extension, as file dialogs and help texts list them."""
READ_SUFFIXES = (*PALETTE_FORMATS, ".tsv", ".pal")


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
