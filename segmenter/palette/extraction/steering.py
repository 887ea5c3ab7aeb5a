"""Take in the colours that a user gives, to keep, to drop or to use."""

import numbers
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.errors import SettingError
from segmenter.imaging.picture import Picture
from segmenter.palette.formats.reading import read_palette
from segmenter.palette.notations import read_color
from segmenter.palette.swatches import Color, Palette, Swatch, as_rgb, sources_of
from segmenter.settings.palette import READ_SUFFIXES, Named, one_line

GivenColor = Color | Swatch | Palette | os.PathLike[str]
GivenColors = GivenColor | Iterable[GivenColor]
Point = tuple[int, int]


class Given:
    """Turns arguments into named colours, and remembers the files that were read for them."""

    def __init__(self) -> None:
        self.sources: list[Path | None] = []
        self.notes: list[str] = []

    def colors(self, given: GivenColors | None) -> tuple[Named, ...]:
        return () if given is None else tuple(self._each(given))

    def _each(self, given: Any) -> Iterator[Named]:
        if isinstance(given, str | os.PathLike):
            yield from self._from_text(given)
        elif isinstance(given, Named):
            yield given
        elif isinstance(given, Swatch):
            yield Named(as_rgb(given.rgb), one_line(given.own_name))
        elif not isinstance(given, Iterable):
            yield Named(as_rgb(given))
        else:
            self.sources += sources_of(given) if isinstance(given, Palette) else ()
            items = list(given)
            if items and all(isinstance(item, numbers.Number) for item in items):
                yield Named(as_rgb(items))
            else:
                yield from (color for item in items for color in self._each(item))

    def _from_text(self, given: str | os.PathLike[str]) -> Iterator[Named]:
        """Text is a colour, perhaps with "=" and a name after it, or else the name of a palette file."""
        color, _, name = os.fspath(given).partition("=")
        if isinstance(given, str) and (read_color(color) or not _names_a_file(given)):
            yield Named(as_rgb(color), one_line(name))
        else:
            palette = read_palette(Path(given))
            self.notes += palette.notes
            yield from self._each(palette)


def _names_a_file(text: str) -> bool:
    return os.path.exists(text) or text.lower().endswith(READ_SUFFIXES)


def picked(picture: Picture, points: Iterable[Point]) -> tuple[Named, ...]:
    """Return the colours of some pixels, as an eyedropper does."""
    height, width = picture.shape
    colors = []
    for point in points:
        whole = np.shape(point) == (2,) and all(isinstance(number, numbers.Integral) for number in point)
        if not whole or not (0 <= point[0] < width and 0 <= point[1] < height):
            raise SettingError(f"pick {point!r:.40} is no pixel of the {width} x {height} image. Give x and y from 0.")
        x, y = point
        if picture.alpha is not None and not picture.alpha[y, x]:
            raise SettingError(f"The pixel at {x},{y} is transparent. Pick one that has a colour.")
        colors.append(Named(as_rgb(picture.rgb[y, x])))
    return tuple(colors)
