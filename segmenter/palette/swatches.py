"""Swatches and palettes."""

import functools
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import overload

import numpy as np
from PIL import ImageColor

from segmenter.errors import SegmenterError, require
from segmenter.imaging.color import to_hex, to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading import ImageLike, as_picture
from segmenter.palette.mapping import map_picture
from segmenter.palette.selection import Rectangle, select


@functools.cache
def _css_colors() -> tuple[list[str], np.ndarray]:
    names = sorted(name for name in ImageColor.colormap if "grey" not in name)
    return names, to_lab(np.array([ImageColor.getrgb(name) for name in names]))


@dataclass(frozen=True)
class Swatch:
    """One colour of a palette.

    Attributes:
        rgb: sRGB, 0 to 255.
        share: Of the pixels that counted. It is 0 in a palette read from a file.

    Example:
        >>> import segmenter
        >>> swatch = segmenter.Swatch((250, 128, 114), 0.5)
        >>> swatch.hex, swatch.name
        ('#fa8072', 'salmon')
    """

    rgb: tuple[int, int, int]
    share: float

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
        return names[((lab - self.lab) ** 2).sum(axis=1).argmin()]


@dataclass(frozen=True)
class Palette(Sequence[Swatch]):
    """A sequence of swatches, from `extract_palette` or `load_palette`.

    Attributes:
        swatches: The same, as a tuple.
        notes: What the user should know about the picture and this palette.

    Example:
        >>> import numpy as np, segmenter
        >>> flag = np.zeros((40, 60, 3), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> palette = segmenter.extract_palette(flag, 2)
        >>> palette[1].hex, palette.label_map(flag)[0, 18:22].tolist()
        ('#c81e28', [2, 2, 1, 1])
    """

    swatches: tuple[Swatch, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)
    _skips: tuple[bool, bool] = field(default=(False, False), repr=False, compare=False)
    _source: Path | None = field(default=None, repr=False, compare=False)

    @overload
    def __getitem__(self, index: int) -> Swatch: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Swatch, ...]: ...
    def __getitem__(self, index: int | slice) -> Swatch | tuple[Swatch, ...]:
        return self.swatches[index]

    def __len__(self) -> int:
        return len(self.swatches)

    def label_map(
        self, image: ImageLike, *, mask: np.ndarray | None = None, rect: Rectangle | None = None
    ) -> np.ndarray:
        """Return int32 (H, W): i + 1 where swatch i is the nearest, and 0 where a pixel is hidden or left out.

        Args:
            image: As for `segment`.
            mask: As for `extract_palette`.
            rect: As for `extract_palette`.
        """
        picture = as_picture(image)
        part, box = select(picture, mask, rect)
        labels = np.zeros(picture.shape, np.int32)
        labels[box] = map_picture(part, colors_of(self), *self._skips)
        return labels

    def repaint(self, image: ImageLike) -> Picture:
        """Return the picture with each pixel in its nearest swatch. White or black that was left out stays.

        Args:
            image: As for `segment`.
        """
        picture = as_picture(image)
        labels = map_picture(picture, colors_of(self), *self._skips)
        rgb = np.vstack([np.zeros(3, np.uint8), colors_of(self)])[labels]
        rgb[labels == 0] = picture.rgb[labels == 0]
        return Picture(rgb, picture.alpha)


def source_of(palette: Palette) -> Path | None:
    """Return the file that a palette came from, which no export will replace."""
    return palette._source  # noqa: SLF001


def check_swatches(palette: Palette) -> None:
    """A caller may have made the palette."""
    for swatch in palette:
        require(swatch, Swatch, "a palette of swatches")
        rgb = np.asarray(swatch.rgb, object)
        if rgb.shape != (3,) or not all(isinstance(value, numbers.Real) and 0 <= float(value) <= 255 for value in rgb):
            raise SegmenterError(f"A swatch has the colour {swatch.rgb!r:.40}. Give red, green and blue from 0 to 255.")


def colors_of(palette: Palette) -> np.ndarray:
    """Return uint8 (k, 3), with at least one row."""
    check_swatches(palette)
    if not palette:
        raise SegmenterError("The palette is empty. Give it at least one colour.")
    return np.array([swatch.rgb for swatch in palette], np.uint8)


def make_swatches(colors: np.ndarray, shares: np.ndarray) -> tuple[Swatch, ...]:
    return tuple(Swatch((r, g, b), share) for (r, g, b), share in zip(colors.tolist(), shares.tolist(), strict=True))
