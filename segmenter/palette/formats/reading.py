"""Read a palette file of any format, recognised by its content."""

import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

from segmenter.errors import SegmenterError, as_path, warn_each
from segmenter.palette.formats import Damaged, adobe, archives, documents, lists, tables
from segmenter.palette.swatches import Palette, Swatch
from segmenter.palette.titles import own_names
from segmenter.settings.palette import CSV_COLUMNS, Named, one_line
from segmenter.settings.textfiles import decode_text, is_unicode, read_small_file

MOST_COLORS = 65535
_BINARY_READERS = {
    b"ASEF": adobe.read_ase,
    b"\0\1": adobe.read_aco,
    b"\0\2": adobe.read_aco,
    b"PK\3\4": archives.read_archive,
    b"\x89PNG": documents.read_card,
}


def _read_text(text: str) -> Iterator[Named]:
    lines = [line.strip() for line in text.split("\n")]
    first = next((line for line in lines if line), "").lower()
    if first.startswith("gimp palette"):
        return lists.read_gpl(lines)
    if first.startswith("jasc-pal"):
        return lists.read_jasc(lines)
    if first.startswith("{"):
        return documents.read_json(text)
    if first.startswith("<"):
        return documents.read_svg(text)
    is_own_table = first.startswith(",".join(CSV_COLUMNS).lower())  # A name in it may look like CSS.
    if not is_own_table and re.search(r"(^|[{;])[ \t]*--[\w-]+[ \t]*:", text, re.MULTILINE):
        return documents.read_css(text)
    table = tables.find_table(text)
    return tables.read_table(table) if table else lists.read_list(lines)


def _title(color: Named) -> str:
    """What GIMP or the first release writes for a colour without a name is no title."""
    bare = Swatch(color.rgb, 0.0)
    name = one_line(color.name)
    released = name.endswith(bare.hex) and name in (bare.hex, f"{bare.name} {bare.hex}")
    return "" if name == "Untitled" or released else name


def _as_swatches(colors: list[Named]) -> tuple[Swatch, ...]:
    names = own_names([color.rgb for color in colors], list(map(_title, colors)))
    return tuple(Swatch(color.rgb, 0.0, name) for color, name in zip(colors, names, strict=True))


def read_palette(path: Path) -> Palette:
    content = read_small_file(path)
    read_binary = next((read for mark, read in _BINARY_READERS.items() if content.startswith(mark)), None)
    try:
        found = read_binary(content) if read_binary else _read_text(decode_text(content).replace("\x1a", ""))
        colors = list(itertools.islice(found, MOST_COLORS + 1))
        if not 0 < len(colors) <= MOST_COLORS:
            raise Damaged(f"it holds {f'over {MOST_COLORS:,}' if colors else 'no'} colours")
    except Damaged as cause:
        raise SegmenterError(
            f"{path} is no usable palette: {cause}. Mend that, or use a .gpl, .ase, .csv or hex list."
        ) from None
    guessed = not read_binary and not is_unicode(content) and not all(color.name.isascii() for color in colors)
    note = (
        f"{path} is not in Unicode, so its names were read as Western European. If they look wrong, save it as UTF-8."
    )
    return Palette(_as_swatches(colors), (note,) if guessed else (), _sources=(path.absolute(),))


def load_palette(path: str | os.PathLike[str]) -> Palette:
    """Read a palette file, recognised by its content.

    Args:
        path: Any file that `save_palette` writes, a JASC or Paint.NET palette, a CSV table, or a list of colours.

    Returns:
        A Palette in the file's order, with its repeats and its names. Every share is 0.

    Example:
        >>> import pathlib, segmenter
        >>> _ = pathlib.Path("inks.txt").write_text("#1f8a4c Viridian\\nrgb(255, 255, 255)")
        >>> [(swatch.rgb, swatch.title) for swatch in segmenter.load_palette("inks.txt")]
        [((31, 138, 76), 'Viridian'), ((255, 255, 255), 'white')]
    """
    palette = read_palette(as_path(path))
    warn_each(palette.notes)
    return palette
