"""Work on a large picture in squares, so that time and memory go only where its border lies."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.runtime.threads import for_chunks

SIDE = 160
HALO = 12
"""In pixels: each square is worked on with so much of its surroundings, which keeps seams from showing."""
Box = tuple[slice, slice]


class Tile(NamedTuple):
    own: Box
    wide: Box  # with the halo
    inner: Box  # `own` within `wide`


def _spans(length: int) -> list[tuple[slice, slice, slice]]:
    spans = []
    for start in range(0, length, SIDE):
        stop, first = min(start + SIDE, length), max(start - HALO, 0)
        spans.append((slice(start, stop), slice(first, min(stop + HALO, length)), slice(start - first, stop - first)))
    return spans


def for_tiles(work: Callable[[Tile], object], shape: tuple[int, ...]) -> None:
    tiles = [Tile(*zip(rows, columns, strict=True)) for rows in _spans(shape[0]) for columns in _spans(shape[1])]
    for_chunks(lambda start, stop: [work(tile) for tile in tiles[start:stop]], len(tiles), 4)


def part_of(picture: Picture, box: Box) -> Picture:
    alpha = None if picture.alpha is None else np.ascontiguousarray(picture.alpha[box])
    return Picture(np.ascontiguousarray(picture.rgb[box]), alpha)


def resized(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    how = cv2.INTER_AREA if shape[0] < image.shape[0] or shape[1] < image.shape[1] else cv2.INTER_LINEAR
    return cv2.resize(image, shape[1::-1], interpolation=how)


def enlarged_part(image: np.ndarray, shape: tuple[int, ...], box: Box) -> np.ndarray:
    """Return a part of what `resized` would give, without making the rest."""
    rows, columns = box
    down, across = image.shape[0] / shape[0], image.shape[1] / shape[1]
    to_source = [[across, 0, (columns.start + 0.5) * across - 0.5], [0, down, (rows.start + 0.5) * down - 0.5]]
    size, flags = (columns.stop - columns.start, rows.stop - rows.start), cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, np.array(to_source), size, flags=flags, borderMode=cv2.BORDER_REPLICATE)


def bounds(where: np.ndarray, margin: int = 0) -> Box:
    """Return the box around what is not 0, widened within the picture."""
    left, top, width, height = cv2.boundingRect(where.view(np.uint8))
    bottom, right = min(top + height + margin, where.shape[0]), min(left + width + margin, where.shape[1])
    return np.s_[max(top - margin, 0) : bottom, max(left - margin, 0) : right]
