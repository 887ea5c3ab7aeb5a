"""Calm the patterns of a portrait. Pruning cannot, since a pattern's stripes or blotches often form one large shape."""

import math

import numpy as np

from segmenter.emphasis.maps import LIKELY_FACE, Emphasis, plainness_of
from segmenter.features.filters import resized
from segmenter.imaging.pyramid import scaled_shape
from segmenter.labels.borders import resample
from segmenter.labels.rounding import rounded

LEAST_PLAINNESS = 0.15
VOTED_SIDE, VOTE_SIGMA = 200, 1.9
"""In pixels: the vote is taken on a copy with about this side."""


def with_calm_patterns(labels: np.ndarray, emphasis: Emphasis) -> np.ndarray:
    """Give each pixel of a pattern the commonest label around it. Label 0 neither changes nor spreads."""
    if not emphasis.has_faces:
        return labels
    is_pattern = resized(plainness_of(labels), labels.shape) < LEAST_PLAINNESS
    is_pattern &= emphasis.focus(labels.shape) <= LIKELY_FACE
    if not is_pattern.any():
        return labels
    small = resample(labels, scaled_shape(labels.shape, VOTED_SIDE / math.sqrt(labels.size)))
    voted = rounded(small, VOTE_SIGMA, labels.shape)
    return np.where(is_pattern & (labels > 0) & (voted > 0), voted, labels)
