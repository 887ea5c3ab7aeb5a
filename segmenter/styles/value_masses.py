"""Simplify the bands of a value study into clean masses, as flat art in as many greys."""

import math
import weakref

import cv2
import numpy as np

from segmenter.emphasis.maps import Emphasis, find_emphasis
from segmenter.features.filters import resized
from segmenter.imaging.color.cielab import image_to_lab, to_lab
from segmenter.imaging.halftones import as_seen
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled, opacity
from segmenter.labels.components import relabel
from segmenter.styles.analysis import Analysis
from segmenter.styles.painted_shapes import at_full_size, clean_shapes, with_every_color, working_copy

SIMPLIFIES, DETAILS = (0.0, 0.5, 1.0), (0.9, 0.38, 0.0)
"""The detail of flat art that matches each value of `simplify`."""
USUAL_ERROR = 0.3
"""Of the mean step between neighbouring values: the distance of a pixel from its own."""
CRACK_SHARE, WIDEST_MEDIAN = 0.0027, 2
"""The median's radius at a `simplify` of 1, as a share of the picture's side; and at most, in pixels."""
_looked_at: "weakref.WeakKeyDictionary[Analysis, tuple[Picture, Emphasis]]" = weakref.WeakKeyDictionary()
"""Every count, cut and value of `simplify` starts from these."""


def _small_and_emphasis(analysis: Analysis) -> tuple[Picture, Emphasis]:
    if analysis not in _looked_at:
        small = working_copy(as_seen(analysis.picture))
        _looked_at[analysis] = small, find_emphasis(small)
    return _looked_at[analysis]


def _without_cracks(lightness: np.ndarray, simplify: float, emphasis: Emphasis) -> np.ndarray:
    """A median removes hairlines, even from a face. It leaves edges, and is kept off the striking spots."""
    radius = min(WIDEST_MEDIAN, round(CRACK_SHARE * simplify * math.sqrt(lightness.size)))
    median = cv2.medianBlur(lightness, 2 * radius + 1) if radius else lightness
    return np.where(resized(emphasis.spots, lightness.shape) > 0, lightness, median)


def masses(analysis: Analysis, groups: np.ndarray, simplify: float) -> np.ndarray:
    """Return full-size labels. `groups` has the label of each of the analysis's greys, from dark to light."""
    greys, areas = to_lab(analysis.colors[1:])[:, 0], analysis.areas[1:]
    ends = np.flatnonzero(np.diff(groups[1:]))
    if not len(ends):
        return relabel(analysis.superpixels, groups)
    bands = np.searchsorted(ends, np.arange(len(greys)))
    values = np.bincount(bands, areas * greys) / np.bincount(bands, areas)
    small, emphasis = _small_and_emphasis(analysis)

    # Lightness is bent so that each cut lies half way between two values. The nearest value is then the pixel's band.
    cuts, middles = (greys[ends] + greys[ends + 1]) / 2, (values[:-1] + values[1:]) / 2
    true, bent = (np.sort(np.concatenate([[-1], values, between, [101]])) for between in (cuts, middles))
    lab = np.zeros((*small.shape, 3), np.float32)
    lab[..., 0] = np.interp(_without_cracks(image_to_lab(filled(small))[..., 0].copy(), simplify, emphasis), true, bent)
    palette = np.pad(values[:, None], ((0, 0), (0, 2)))

    detail, error = float(np.interp(simplify, SIMPLIFIES, DETAILS)), USUAL_ERROR * np.diff(values).mean()
    is_reduced = small.shape != analysis.picture.shape
    labels = clean_shapes(lab, opacity(small) > 0, palette, error, detail, emphasis, is_reduced=is_reduced)
    with_every_color(labels, lab, palette)
    return relabel(at_full_size(labels, analysis.picture), np.append(0, groups[1:][np.append(ends, -1)]))
