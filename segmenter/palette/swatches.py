"""Swatches and palettes."""

import dataclasses
import functools
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, overload

import numpy as np
from PIL import ImageColor

from segmenter.errors import SegmenterError, SettingError, require
from segmenter.imaging.color.cielab import to_hex, to_lab
from segmenter.imaging.halftones import without_halftone
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.modes.nearby import squared_distances
from segmenter.palette.mapping import map_picture
from segmenter.palette.notations import read_color, write_color
from segmenter.palette.paints import Rgb
from segmenter.palette.selection import Rectangle, SubjectFinder, select, within_subject
from segmenter.palette.titles import distinct_titles, plain_words
from segmenter.runtime.arrays import with_blank_row
from segmenter.settings.palette import NOTATION, one_line

Color = str | Sequence[int]
"""Text such as "#d67360" or "rgb(214, 115, 96)", or red, green and blue from 0 to 255."""


@functools.cache
def _css_colors() -> tuple[list[str], np.ndarray]:
    names = sorted(name for name in ImageColor.colormap if "grey" not in name)
    return names, to_lab(np.array([ImageColor.getrgb(name) for name in names]))


def _is_rgb(value: object) -> bool:
    values = np.asarray(value, object)
    return values.shape == (3,) and all(isinstance(one, numbers.Real) and 0 <= float(one) <= 255 for one in values)


def as_rgb(color: Color) -> Rgb:
    if isinstance(color, str):
        if found := read_color(color):
            return found[0]
    elif _is_rgb(color):
        red, green, blue = map(round, color)
        return int(red), int(green), int(blue)
    raise SettingError(f'{color!r:.40} is no colour. Give one like "#1f8a4c", or red, green and blue from 0 to 255.')


@dataclass(frozen=True)
class Swatch:
    """One colour of a palette.

    Attributes:
        rgb: sRGB, 0 to 255.
        share: Of the pixels that counted. It is 0 in a palette read from a file.
        own_name: What the user calls it, if anything.

    Example:
        >>> import segmenter
        >>> swatch = segmenter.Swatch((61, 80, 107), 0.5)
        >>> swatch.hex, swatch.title, swatch.name
        ('#3d506b', 'dark greyish blue', 'darkslategray')
    """

    rgb: tuple[int, int, int]
    share: float
    own_name: str = field(default="", compare=False)
    _title: str = field(default="", init=False, repr=False, compare=False)

    @property
    def hex(self) -> str:
        """Like "#1f8a4c"."""
        return to_hex(self.rgb)

    @property
    def lab(self) -> tuple[float, float, float]:
        """CIELAB under D65."""
        lightness, a, b = to_lab(np.array(self.rgb)).tolist()
        return lightness, a, b

    @property
    def name(self) -> str:
        """The CSS colour name that is nearest in CIELAB."""
        names, lab = _css_colors()
        return names[squared_distances(lab, np.array([self.lab])).argmin()]

    @property
    def title(self) -> str:
        """The user's name for it, or plain words such as "dark greyish blue". Within a palette no two are the same."""
        return self._title or one_line(self.own_name) or plain_words(self.rgb)

    def text(self, notation: str = "hex") -> str:
        """Return the colour as CSS writes it.

        Args:
            notation: "hex", "rgb", "hsl" or "oklch".
        """
        return write_color(self.rgb, NOTATION.check(notation))


def _titled(swatches: Sequence[Swatch]) -> tuple[Swatch, ...]:
    """Return copies whose titles differ."""
    titles = distinct_titles([as_rgb(one.rgb) for one in swatches], [one_line(one.own_name) for one in swatches])
    copies = tuple(map(dataclasses.replace, swatches))
    for copy, title in zip(copies, titles, strict=True):
        object.__setattr__(copy, "_title", title)
    return copies


class Counting(NamedTuple):
    """How a palette's pictures were looked at, so that mapping a picture to it can do the same."""

    skip_white: bool = False
    skip_black: bool = False
    trim: bool = False
    halftoned: bool = False
    finder: SubjectFinder | None = None


@dataclass(frozen=True)
class Palette(Sequence[Swatch]):
    """A sequence of swatches, from `extract_palette`, `common_palette` or `load_palette`.

    It never changes: `edited` and `reordered` return new ones, so to undo is to keep the old.

    Attributes:
        swatches: The same, as a tuple.
        notes: What the user should know about the picture and this palette.
        image_shares: From `common_palette`: for each image in turn, the share of it that each swatch takes.

    Example:
        >>> import numpy as np, segmenter
        >>> flag = np.zeros((40, 60, 3), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> palette = segmenter.extract_palette(flag, 2)
        >>> palette[1].hex, palette.label_map(flag)[0, 18:22].tolist()
        ('#c81e28', [2, 2, 1, 1])
        >>> [swatch.title for swatch in palette.edited(1, title="Cadmium").reordered([1, 0])]
        ['Cadmium', 'black']
    """

    swatches: tuple[Swatch, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)
    image_shares: tuple[tuple[float, ...], ...] = field(default=(), repr=False, compare=False, kw_only=True)
    _counting: Counting = field(default=Counting(), repr=False, compare=False)
    _sources: tuple[Path | None, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if all(isinstance(one, Swatch) and _is_rgb(one.rgb) for one in self.swatches):  # Others are refused in use.
            object.__setattr__(self, "swatches", _titled(self.swatches))

    @overload
    def __getitem__(self, index: int) -> Swatch: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Swatch, ...]: ...
    def __getitem__(self, index: int | slice) -> Swatch | tuple[Swatch, ...]:
        return self.swatches[index]

    def __len__(self) -> int:
        return len(self.swatches)

    def _checked(self, index: int) -> int:
        if not isinstance(index, numbers.Integral) or not -len(self) <= index < len(self):
            raise SettingError(f"There is no swatch {index!r:.40}. This palette has 0 to {len(self) - 1}.")
        return index % len(self)

    def edited(self, index: int, *, title: str | None = None, color: Color | None = None) -> "Palette":
        """Return the palette with one swatch renamed or recoloured. Its share stays.

        Args:
            index: The swatch, from 0.
            title: Your name for it. An empty one brings the plain words back.
            color: Text such as "#d67360", or red, green and blue.
        """
        swatches, index = list(self), self._checked(index)
        if title is not None:
            require(title, str, "a text as the title")
            swatches[index] = dataclasses.replace(swatches[index], own_name=one_line(title))
        if color is not None:
            swatches[index] = dataclasses.replace(swatches[index], rgb=as_rgb(color))
        return dataclasses.replace(self, swatches=tuple(swatches))

    def reordered(self, order: Iterable[int]) -> "Palette":
        """Return the swatches in another order.

        Args:
            order: Their present places, from 0. One that is not named is left out, with its share.
        """
        places = [self._checked(index) for index in order]
        image_shares = tuple(tuple(shares[place] for place in places) for shares in self.image_shares)
        return dataclasses.replace(self, swatches=tuple(self[place] for place in places), image_shares=image_shares)

    def _labels(self, picture: Picture, mask: np.ndarray | None, rect: Rectangle | None) -> np.ndarray:
        counting = self._counting
        if counting.finder:
            mask = within_subject(picture, counting.finder.covered(picture), mask, rect)
        part = select(picture, mask, rect, counting.trim)
        seen = without_halftone(part.picture) if counting.halftoned else part.picture
        labels = np.zeros(picture.shape, np.int32)
        labels[part.box] = map_picture(seen, colors_of(self), counting.skip_white, counting.skip_black)
        return labels

    def label_map(
        self, image: ImageLike, *, mask: np.ndarray | None = None, rect: Rectangle | None = None
    ) -> np.ndarray:
        """Return int32 (H, W): i + 1 where swatch i is the nearest, and 0 where a pixel is hidden or left out.

        A subject's palette leaves out all but the subject of the image that is passed.

        Args:
            image: As for `segment`.
            mask: As for `extract_palette`.
            rect: As for `extract_palette`.
        """
        return self._labels(as_picture(image), mask, rect)

    def repaint(self, image: ImageLike) -> Picture:
        """Return the picture with each pixel in its nearest swatch. White, black or a mat that was left out stays.

        With a subject's palette, so does all but the subject of the image that is passed.

        Args:
            image: As for `segment`.
        """
        picture = as_picture(image)
        labels = self._labels(picture, None, None)
        rgb = with_blank_row(colors_of(self))[labels]
        rgb[labels == 0] = picture.rgb[labels == 0]
        return Picture(rgb, picture.alpha)


def sources_of(palette: Palette) -> tuple[Path | None, ...]:
    """Return the files that a palette came from, which no export will replace."""
    return palette._sources  # noqa: SLF001


def check_swatches(palette: Palette) -> None:
    """A caller may have made the palette."""
    for swatch in palette:
        require(swatch, Swatch, "a palette of swatches")
        if not _is_rgb(swatch.rgb):
            raise SegmenterError(f"A swatch has the colour {swatch.rgb!r:.40}. Give red, green and blue from 0 to 255.")


def colors_of(palette: Palette) -> np.ndarray:
    """Return uint8 (k, 3), with at least one row."""
    check_swatches(palette)
    if not palette:
        raise SegmenterError("The palette is empty. Give it at least one colour.")
    return np.array([swatch.rgb for swatch in palette], np.uint8)
