"""The objects of each class: its 8-connected components of at least some size."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from segmenter.labels.components import components, relabel
from segmenter.labels.runs import run_bounds

BAND_PIXELS = 2**21
"""So many are looked at in one step, which bounds the memory."""


class Objects(NamedTuple):
    """They count from 1, by class and then in reading order. Row i of each table describes object i + 1."""

    labels: np.ndarray
    """int32 (H, W): each pixel's object, or 0."""
    classes: np.ndarray
    sizes: np.ndarray
    """In pixels."""

    def counts(self, class_count: int) -> list[int]:
        return np.bincount(self.classes, minlength=class_count + 1)[1:].tolist()


def bands_of(shape: tuple[int, ...]) -> Iterator[slice]:
    """Yield the rows of each band of a map."""
    rows = math.ceil(BAND_PIXELS / shape[1])
    return (slice(top, top + rows) for top in range(0, shape[0], rows))


def find_objects(labels: np.ndarray, least_size: int) -> Objects:
    """`labels` is int32 (H, W), with a class from 1 to 255, or 0."""
    parts, count = components(labels)
    sizes, classes = np.zeros(count, np.min_scalar_type(labels.size)), np.zeros(count, np.uint8)
    for rows in bands_of(labels.shape):
        band = parts[rows].ravel()
        starts, stops = run_bounds(band)
        np.add.at(sizes, band[starts], (stops - starts).astype(sizes.dtype))
        classes[band[starts]] = labels[rows].ravel()[starts]
    kept = np.flatnonzero((sizes >= least_size) & (classes > 0))
    kept = kept[np.argsort(classes[kept], kind="stable")]
    numbers = np.zeros(count, np.int32)
    numbers[kept] = np.arange(1, len(kept) + 1, dtype=np.int32)
    return Objects(relabel(parts, numbers, parts), classes[kept], sizes[kept])
