"""Maps of the subject and of faces, and how much a shape is worth under them."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from segmenter.features.filters import resized
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, scaled_shape, shape_within, shrink
from segmenter.labels.outlines import edges
from segmenter.settings.segmentation import BASIC, DEEP

LOOKED_AT_PIXELS = 400 * 300
GROUND_WORTH, SUBJECT_WORTH, FACE_WORTH = 0.4, 1.2, 12.0
"""Beside 1 for a shape without any emphasis."""
SMALL_FACES = 0.04
"""As a share of the picture."""
SPOT_FOCUS = 0.7
"""Beside 1 for a face."""
PATTERN_SIGMA = 0.03
"""As a share of the picture's side: the neighbourhood in which borders are counted."""
PATTERN_DENSITY = 32.0
"""Worth halves where the borders, laid side by side across the picture, would number so many."""
FACELESS_RATIO = 1.6
"""Without a face to spend it on, a picture that is busy all over keeps its detail. See `plainness_of`."""
LIKELY_FACE = 0.3
_PATTERN_PIXELS = 2**14


class Emphasis(NamedTuple):
    """Each is float32 from 0 to 1, of any small size."""

    subject: np.ndarray
    faces: np.ndarray
    spots: np.ndarray  # small and striking, like eyes and highlights

    @property
    def has_faces(self) -> bool:
        return bool(self.faces.max() > LIKELY_FACE)

    @property
    def smallness(self) -> float:
        """1 for small faces, and less for large ones, whose parts are large enough to need little help."""
        return min(1.0, SMALL_FACES / max(float(self.faces.mean()), SMALL_FACES)) ** (1 / 3)

    def focus(self, shape: tuple[int, ...]) -> np.ndarray:
        """Return where the finest detail belongs, at this size."""
        return np.maximum(self.smallness * resized(self.faces, shape), SPOT_FOCUS * resized(self.spots, shape))


def find_emphasis(picture: Picture, features: str = BASIC) -> Emphasis:
    from segmenter.emphasis import by_contrast, by_tokens
    from segmenter.emphasis.faces import find_faces

    small = shrink(picture, shape_within(picture.shape, LOOKED_AT_PIXELS))
    if features == DEEP:
        subject, faces = by_tokens.subject_and_faces(picture)
    else:
        subject, faces = by_contrast.subject(small), find_faces(small)
    spots = by_contrast.spots(small, resized(subject, small.shape), beside_faces=faces.max() > LIKELY_FACE)
    return Emphasis(subject, faces, spots)


def plainness_of(labels: np.ndarray, usual_ratio: float = 0) -> np.ndarray:
    """Return a small map that is 1 where borders are few, and near 0 in a pattern.

    A pattern's borders must also be `usual_ratio` times as dense as is usual in the picture.
    """
    side = math.sqrt(labels.size)
    small = scaled_shape(labels.shape, math.sqrt(_PATTERN_PIXELS) / side)
    shares = cv2.resize(edges(labels).astype(np.float32), small[::-1], interpolation=cv2.INTER_AREA)
    density = side * blur(shares, PATTERN_SIGMA * math.sqrt(shares.size))
    return 1 / (1 + (density / max(PATTERN_DENSITY, usual_ratio * float(np.median(density)))) ** 3)


def worth(emphasis: Emphasis, labels: np.ndarray, visibility: np.ndarray | float = 1.0) -> np.ndarray:
    """Return float32 (H, W): how much an error counts at each pixel. `visibility` lowers that, except in the focus."""
    plainness = plainness_of(labels, 0 if emphasis.has_faces else FACELESS_RATIO)
    subject, plainness = (resized(one, labels.shape) for one in (emphasis.subject, plainness))
    elsewhere = (GROUND_WORTH + (SUBJECT_WORTH - GROUND_WORTH) * subject) * plainness * visibility
    return elsewhere + (FACE_WORTH - elsewhere) * emphasis.focus(labels.shape) ** 2
