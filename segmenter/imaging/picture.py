"""The one form in which every later stage sees an image."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

import numpy as np

from segmenter.imaging.geo import GeoTags
from segmenter.imaging.level_map import Levels

FAINT_ALPHA = 16
"""Below this, of 255, a pixel is all but invisible, and its colour is mostly rounding."""
HALF_OPAQUE = 127
"""A pixel with more alpha than this counts as there."""
_OPAQUE = np.empty((0, 0), np.uint8)


@dataclass(frozen=True, eq=False)
class Picture:
    """An upright sRGB image, from `load_image` or made by you. Every function that takes an image takes one.

    Attributes:
        rgb: uint8 (H, W, 3).
        alpha: uint8 (H, W), or None if the picture is opaque.
        path: The file that it came from, which no export will replace.
        notes: What the user should know about how the file was read.
        stretched: Whether its values were spread from black to white.
        dpi: Pixels to an inch, across and down, if its file gives a true size.
        bands: Which of its file's bands it shows, from 1, if any were chosen.
        band_count: How many bands it was made from: 1 for grey, 3 for colour, or those of measured data.
        geo: Its file's GeoTIFF tags, as pairs of code and value. Label TIFFs and GeoJSON use them.
        levels: The reader's record of how deep or stretched values became 8 bits, which classifiers go by.

    Example:
        >>> import numpy as np, segmenter
        >>> picture = segmenter.Picture(np.zeros((2, 3, 3), np.uint8), alpha=np.uint8([[0, 255, 255]] * 2))
        >>> segmenter.segment(picture).labels.tolist()
        [[0, 1, 1], [0, 1, 1]]
    """

    rgb: np.ndarray
    alpha: np.ndarray | None = None
    _: KW_ONLY
    path: Path | None = None
    notes: tuple[str, ...] = ()
    stretched: bool = False
    dpi: tuple[float, float] | None = None
    bands: tuple[int, ...] | None = None
    geo: GeoTags = ()
    band_count: int | None = None
    levels: Levels | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """Height and width."""
        return self.rgb.shape[0], self.rgb.shape[1]


def kernel_alpha(picture: Picture) -> np.ndarray:
    """Return the alpha channel as kernels take it: with no rows at all if the picture is opaque."""
    return _OPAQUE if picture.alpha is None else picture.alpha
