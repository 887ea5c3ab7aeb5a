"""Soft masks: the posterior probability of each segment at each pixel (Li, Ray and Lindsay 2007, section 3.1).

A segment's density is the kernel sum over its own pixels' features, weighted by its area.
"""

import math
from collections.abc import Iterator

import cv2
import numpy as np

from segmenter.export.png import png
from segmenter.export.segments import Segments
from segmenter.features.cells import gather_cells
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.pyramid import opacity, sample
from segmenter.labels.borders import resample
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate, step
from segmenter.modes.nearby import centroids
from segmenter.runtime import progress
from segmenter.settings.styles import REGIONS_BANDWIDTHS, STYLES

MOST_PIXELS = 1_500_000
"""A larger picture's masks are worked out at this size, and enlarged."""
REACH = 4.0
MOST_PAIRS = 3000
"""Cells of pixels are a bandwidth wide, or wider if a pixel would otherwise meet more of them than this."""
_WIDENING = 1.25
_AREA_IN_REACH = 6
"""In squared reaches: about how much of a picture holds the cells that a pixel meets."""
_NO_POSITION = 1e9
"""A finite spatial bandwidth that drops position as well as an infinite one does."""


def _bandwidths(segments: Segments) -> tuple[float, float]:
    """Styles that use none go by colour alone, at the regions' tolerance."""
    settings = segments.settings
    defaults = STYLES[settings.style].bandwidths
    spatial, color = defaults or (math.inf, REGIONS_BANDWIDTHS.color)
    if defaults:
        given = settings.range_bandwidth if isinstance(settings.range_bandwidth, float) else None
        spatial = settings.spatial_bandwidth or spatial
        color = segments.range_bandwidth or given or color
    return min(spatial, _NO_POSITION), color


def _cell_of_each_pixel(lab: np.ndarray, alpha: np.ndarray, spatial: float, color: float) -> np.ndarray:
    size = 1.0
    while True:
        cells = gather_cells(lab, alpha, size * spatial, size * color)
        if len(cells.weights) * min(1.0, _AREA_IN_REACH * (REACH * spatial) ** 2) <= MOST_PAIRS:
            return cells.index
        size *= _WIDENING


class _Posterior:
    """Of the pixels that have a label, in reading order."""

    def __init__(self, lab: np.ndarray, alpha: np.ndarray, labels: np.ndarray, spatial: float, color: float) -> None:
        seen = labels > 0
        features = np.column_stack([np.argwhere(seen) / max(labels.shape), lab[seen]])
        cloud = make_cloud(features, np.maximum(alpha[seen], 1.0), np.array([spatial] * 2 + [color] * 3))
        self._pixels = cloud.points
        self._labels = labels[seen]
        count = labels.max() + 1
        cells = _cell_of_each_pixel(lab, np.maximum(alpha, seen), spatial, color)[seen].astype(np.int64)
        keys, parts = np.unique(cells * count + self._labels, return_inverse=True)
        self._cells, self._weights = centroids(cloud.points, cloud.weights, parts.astype(np.int32))
        self._owners = keys % count
        self._totals = step(estimate(self._cells, self._weights, REACH), self._pixels)[1]

    def of(self, label: int) -> np.ndarray:
        own = self._owners == label
        shares = (self._labels == label).astype(np.float32)
        if own.any():
            cells = self._cells[own]
            near = (self._pixels > cells.min(axis=0) - REACH) & (self._pixels < cells.max(axis=0) + REACH)
            near = near.all(axis=1) & (self._totals > 0)
            shares[near] = step(estimate(cells, self._weights[own], REACH), self._pixels[near])[1] / self._totals[near]
        return shares


def soft_masks(segments: Segments) -> Iterator[np.ndarray]:
    """Yield uint8 (H, W) for each segment. At a pixel with a label they add up to about 255."""
    small = sample(segments.picture, MOST_PIXELS)
    labels = resample(segments.index, small.shape)
    seen = labels > 0
    mask = np.zeros(small.shape, np.uint8)
    posterior = (
        _Posterior(image_to_lab(small.rgb), opacity(small), labels, *_bandwidths(segments)) if seen.any() else None
    )
    for label in range(1, segments.count + 1):
        progress.report(label / segments.count)
        mask[seen] = np.rint(255 * posterior.of(label).clip(0, 1)) if posterior else 0
        yield cv2.resize(mask, segments.index.shape[::-1]) * (segments.index > 0)


def soft_mask_pngs(segments: Segments) -> Iterator[bytes]:
    return (png(mask, segments.picture.dpi) for mask in soft_masks(segments))
