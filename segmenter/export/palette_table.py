"""A palette as CSV, which `palette/formats/tables.py` reads."""

import codecs
import re
from decimal import Decimal

from segmenter.export.spreadsheets import csv_line
from segmenter.palette.formats.captions import written_name
from segmenter.palette.formats.tables import GUARD
from segmenter.palette.swatches import Palette, sources_of
from segmenter.settings.palette import CSV_COLUMNS

LAB_DECIMALS, SHARE_DECIMALS = 2, 6


def _fixed(number: float, decimals: int) -> Decimal:
    """Return a number that is written without an exponent or a negative zero."""
    return Decimal(f"{number:z.{decimals}f}")


def write_csv(palette: Palette, title: str) -> bytes:
    """The palette of a series gains a column of shares for each image."""
    sources = zip(sources_of(palette), palette.image_shares, strict=False)
    images = [path.name if path else f"image {number}" for number, (path, _) in enumerate(sources, 1)]
    lines = [csv_line([*CSV_COLUMNS, *(f"share of {image}" for image in images)])]
    for place, swatch in enumerate(palette):
        name = written_name(swatch)
        name = f"'{name}" if re.match(GUARD, name) else name  # The reader takes one apostrophe off.
        lab = (_fixed(value, LAB_DECIMALS) for value in swatch.lab)
        shares = swatch.share, *(shares[place] for shares in palette.image_shares[: len(images)])
        lines.append(csv_line([name, swatch.hex, *swatch.rgb, *lab, *(_fixed(one, SHARE_DECIMALS) for one in shares)]))
    return codecs.BOM_UTF8 + b"".join(lines)
