"""Read marks that were painted into an image file."""

from pathlib import Path

import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError
from segmenter.imaging.picture import HALF_OPAQUE, Picture
from segmenter.imaging.pyramid import opacity
from segmenter.imaging.reading.loading import read_picture
from segmenter.settings.cutouts import DROP, KEEP

HUE_LEAD = 96
"""A mark's green, or red, exceeds its other two channels by this much."""
END_MARGIN = 8
"""A trimap's white and black lie this close to the ends."""


def _numbers(path: Path) -> np.ndarray | None:
    """Return a file's stored values or palette indices, if they are just 0, 1 and 2."""
    try:
        with Image.open(path) as image:
            values = np.asarray(image)
            colors = np.reshape(image.getpalette() or [], (-1, 3))[: DROP + 1]
    except (OSError, ValueError, Image.DecompressionBombError):
        return None
    if values.ndim == 3 and values.shape[2] == 3 and (values == values[..., :1]).all():
        values = values[..., 0]
    trimap = len(colors) and not np.ptp(colors, axis=1).any() and colors.max() > DROP
    plain = values.ndim == 2 and values.dtype.kind in "ui" and 0 <= values.min() <= values.max() <= DROP
    return values.astype(np.uint8) if plain and not trimap else None


def _painted(picture: Picture) -> np.ndarray:
    red, green, blue = np.moveaxis(picture.rgb, 2, 0)
    if np.array_equal(red, green) and np.array_equal(red, blue):
        keep, drop = red >= 255 - END_MARGIN, red <= END_MARGIN
    else:
        keep = green > np.maximum(red, blue) + np.int16(HUE_LEAD)
        drop = red > np.maximum(green, blue) + np.int16(HUE_LEAD)
    return (keep * np.uint8(KEEP) + drop * np.uint8(DROP)) * (opacity(picture) > HALF_OPAQUE)


def read_marks(path: Path, shape: tuple[int, int], max_megapixels: float) -> np.ndarray:
    """The file holds the numbers 1 and 2; or green and red; or white and black, with grey or nothing for the rest."""
    picture = read_picture(path, max_megapixels=max_megapixels)
    if picture.shape != shape:
        sizes = f"{picture.shape[1]} x {picture.shape[0]}, and the image {shape[1]} x {shape[0]}"
        raise SegmenterError(f"{path} is {sizes}. Paint the marks at the image's size.")
    marks = _numbers(path)
    marks = _painted(picture) if marks is None or marks.shape != shape else marks
    if not marks.any():
        raise SegmenterError(f"{path} holds no marks. Use the values 1 to keep and 2 to drop, or green and red.")
    return marks
