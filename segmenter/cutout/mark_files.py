"""Read marks that were painted into an image file."""

from pathlib import Path

import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError
from segmenter.imaging.overpainting import is_copy, joined_to, painted_over
from segmenter.imaging.picture import HALF_OPAQUE, Picture
from segmenter.imaging.pyramid import opacity
from segmenter.imaging.reading.loading import read_picture
from segmenter.settings.cutouts import DROP, KEEP

HUE_LEAD = 96
"""A mark's green, or red, exceeds its other two channels by this much."""
CHANNELS = {KEEP: 1, DROP: 0}
"""Green and red."""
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


def _lead(rgb: np.ndarray, channel: int) -> np.ndarray:
    """Return by how much a channel exceeds the other two."""
    first, second = (rgb[..., other] for other in range(3) if other != channel)
    return rgb[..., channel].astype(np.int16) - np.maximum(first, second)


def _is_grey(sheet: Picture) -> bool:
    red, green, blue = np.moveaxis(sheet.rgb, 2, 0)
    return np.array_equal(red, green) and np.array_equal(red, blue)


def _by_color(sheet: Picture) -> np.ndarray:
    if _is_grey(sheet):
        grey = sheet.rgb[..., 0]
        keep, drop = grey >= 255 - END_MARGIN, grey <= END_MARGIN
    else:
        keep, drop = (_lead(sheet.rgb, CHANNELS[kind]) > HUE_LEAD for kind in (KEEP, DROP))
    return (keep * np.uint8(KEEP) + drop * np.uint8(DROP)) * (opacity(sheet) > HALF_OPAQUE)


def _strokes_on_copy(marks: np.ndarray, copy: Picture, picture: Picture) -> np.ndarray:
    """Return those of a copy's marks that were painted, and are not the picture's own colours."""
    painted = painted_over(copy, picture)
    strokes = marks * painted
    for kind, opposite in ((KEEP, DROP), (DROP, KEEP)):
        # Under the fringe of a soft green brush, a red thing has changed, but is still red.
        dulled = (strokes == kind) & (_lead(copy.rgb, CHANNELS[kind]) < _lead(picture.rgb, CHANNELS[kind]))
        if dulled.any():
            strokes[dulled & joined_to(strokes == opposite, painted)] = 0
    return strokes


def read_marks(path: Path, picture: Picture, max_megapixels: float) -> np.ndarray:
    """The file holds the numbers 1 and 2; or green and red; or white and black, with grey or nothing for the rest.

    The colours may be painted on a copy of the picture.
    """
    sheet, shape = read_picture(path, max_megapixels=max_megapixels), picture.shape
    if sheet.shape != shape:
        sizes = f"{sheet.shape[1]} x {sheet.shape[0]}, and the image {shape[1]} x {shape[0]}"
        raise SegmenterError(f"{path} is {sizes}. Paint the marks at the image's size.")
    marks = _numbers(path)
    if marks is None or marks.shape != shape:
        marks = _by_color(sheet)
        marked = marks > 0
        is_mask = _is_grey(sheet) and marked.mean() > 0.5  # That of a white logo on black looks just like a copy.
        if not is_mask and is_copy(sheet, picture, marked):
            marks = _strokes_on_copy(marks, sheet, picture)
            if not marks.any():
                remedy = "Paint on it in opaque bright green to keep, and bright red to drop."
                raise SegmenterError(f"{path} is a copy of the image, and holds no marks. {remedy}")
    if not marks.any():
        raise SegmenterError(f"{path} holds no marks. Use the values 1 to keep and 2 to drop, or green and red.")
    return marks
