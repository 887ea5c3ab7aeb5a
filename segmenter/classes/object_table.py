"""The size, shape and place of each object.

The moments and the perimeter are scikit-image's, as in its `regionprops`. That would take some 30 bytes for each pixel
of a large object, and half a millisecond for each speck. So here large objects go in bands, and like specks go once.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from segmenter.classes.objects import Objects, bands_of
from segmenter.imaging.geo import to_map
from segmenter.imaging.picture import Picture
from segmenter.imaging.pixel_size import PixelSize
from segmenter.labels.measures import centroids_and_boxes

COLUMNS = (
    "object", "class", "area", "area unit", "pixels",
    "diameter", "major axis", "minor axis", "perimeter", "length unit",
    "eccentricity", "circularity", "angle",
    "x", "y", "left", "top", "width", "height", "at edge", "map x", "map y",
)  # fmt: skip
DIGITS, MAP_DIGITS, DECIMALS = 7, 12, 3
SPECK_BOX = 64
"""In pixels. Shapes in a box this small come again and again."""
_SPECKS_KEPT = 2**16
_AXIS_IN_SIGMAS = 4
Outline = tuple[float, float, float, float]
"""In pixels: the variance across, the covariance, the variance down, and the perimeter."""


def rounded(value: float, digits: int = DIGITS) -> float:
    return float(f"{value:.{digits}g}")


def _outline(index: np.ndarray, number: int) -> Outline:
    """`index` is the object's box. Moments add up over bands. So does Crofton's perimeter, less the rows they share."""
    from skimage.measure import moments_central, perimeter_crofton

    moments, perimeter = np.zeros((3, 3)), 0.0
    for rows in bands_of(index.shape):
        shared = min(rows.start, 1)
        band = index[rows.start - shared : rows.stop] == number
        used = np.flatnonzero(band.any(axis=0))
        band = band[:, used[0] : used[-1] + 1].astype(np.uint8)
        moments += moments_central(band[shared:], (-rows.start, -used[0]), order=2)
        perimeter += perimeter_crofton(band) - (perimeter_crofton(band[:1]) if shared else 0)
    (_, x, xx), (y, xy, _), (yy, _, _) = (moments / moments[0, 0]).tolist()
    return xx - x * x, xy - x * y, yy - y * y, float(perimeter)


def _shape_cells(outline: Outline, pixels: int, size: PixelSize, is_square: bool) -> tuple[Any, ...]:
    """Return those from "diameter" to "angle". The axes are those of the ellipse with the object's second moments."""
    xx, xy, yy, perimeter = outline
    (across, skew), (_, down) = (size.steps @ [[xx, xy], [xy, yy]] @ size.steps.T).tolist()
    mean, spread = (across + down) / 2, math.hypot((across - down) / 2, skew)
    major, minor = (_AXIS_IN_SIGMAS * math.sqrt(max(variance, 0)) for variance in (mean + spread, mean - spread))
    angle = math.degrees(math.atan2(-2 * xy, xx - yy) / 2)
    return (
        *map(rounded, (math.sqrt(4 * pixels * size.area / math.pi), major, minor)),
        rounded(perimeter * size.side) if is_square else None,
        size.unit,
        round(math.sqrt(1 - (minor / major) ** 2), DECIMALS) if major else 0.0,
        round(min(1.0, 4 * math.pi * pixels / perimeter**2), DECIMALS) if is_square else None,
        round(angle % 180, DECIMALS) % 180,
    )


def object_rows(objects: Objects, names: Sequence[str], picture: Picture, size: PixelSize) -> Iterator[tuple[Any, ...]]:
    """Yield the cells of each object, as COLUMNS names them."""
    centroids, boxes = centroids_and_boxes(objects.labels, len(objects.sizes) + 1)
    affine, is_square, pixel_area = to_map(picture.geo), size.is_square, size.area

    @functools.lru_cache(_SPECKS_KEPT)
    def speck_cells(mask: bytes, width: int) -> tuple[Any, ...]:
        outline = _outline(np.frombuffer(mask, np.uint8).reshape(-1, width), 1)
        return _shape_cells(outline, sum(mask), size, is_square)

    for number, (label, pixels) in enumerate(zip(objects.classes, map(int, objects.sizes), strict=True), 1):
        (x, y), (left, top, width, height) = centroids[number].tolist(), boxes[number].tolist()
        box = objects.labels[top : top + height, left : left + width]
        if box.size <= SPECK_BOX:
            shape = speck_cells((box == number).tobytes(), width)
        else:
            shape = _shape_cells(_outline(box, number), pixels, size, is_square)
        at_edge = not (left and top and left + width < picture.shape[1] and top + height < picture.shape[0])
        on_map = [None] * 2 if affine is None else [rounded(one, MAP_DIGITS) for one in affine @ [x + 0.5, y + 0.5, 1]]
        yield (
            *(number, names[label - 1], area_cell(pixels, pixel_area), size.area_unit, pixels),
            *shape,
            *(round(x, DECIMALS), round(y, DECIMALS), left, top, width, height, "yes" if at_edge else "no"),
            *on_map,
        )


def area_cell(pixels: int, pixel_area: float) -> float:
    """A count of pixels stays whole and exact."""
    return pixels if pixel_area == 1 else rounded(pixels * pixel_area)
