"""Textons against plain versions."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist

from segmenter.features import textons


def test_textons_are_the_nearest_centres_and_centres_sit_on_modes():
    rng = np.random.default_rng(0)
    peaks = 100 * np.mgrid[:4, :8].reshape(2, -1).T
    points = peaks[rng.integers(32, size=3001)] + rng.normal(size=(3001, 2))
    features = points.T.astype(np.float32, "C")
    centres = textons.vocabulary(features)
    assert cdist(peaks, centres).min(axis=1).max() < 0.8
    assert (textons.nearest_textons(features, centres) == cdist(points, centres).argmin(axis=1)).all()


def test_affinities_and_contrasts_of_textons():
    planes = np.random.default_rng(0).integers(0, 2, (2, 40, 60), np.uint8)
    planes[:, :, 30:] += 2
    together = textons.affinities(planes[0], (1,), 1)
    assert (together[0, 1], together[0, 2]) == pytest.approx((2, 0.04), abs=0.15)
    shares = np.eye(textons.TEXTONS)[planes[0]].reshape(20, 2, 30, 2, -1).mean(axis=(1, 3))
    shares = gaussian_filter(shares, 0.7, mode="nearest", radius=2, axes=(0, 1))
    left, right = shares[:, :-2], shares[:, 2:]
    expected = ((left - right) ** 2 / (left + right + 1e-6)).sum(axis=2) / 2
    np.testing.assert_allclose(textons.side_contrasts(planes, 2, 1, 0.7)[0, :, 1:-1, 0], expected, atol=1e-4)
