import numpy as np
import pytest
from skimage.measure import label

import segmenter
from segmenter.labels.mode_filter import smooth_segments
from tests.support import plain


def patches(seed, shape=(21, 37)):
    rng = np.random.default_rng(seed)
    coarse = (
        rng.integers(0, 4, (shape[0] // 9 + 1, shape[1] // 9 + 1)).repeat(9, 0).repeat(9, 1)[: shape[0], : shape[1]]
    )
    return np.where(rng.random(shape) < seed % 3 * 0.2, rng.integers(0, 4, shape), coarse)


@pytest.mark.parametrize("radius", [1, 2, 5, 11])
@pytest.mark.parametrize("seed", range(6))
def test_matches_the_plain_vote(seed, radius):
    labels = patches(seed)
    expected = plain.mode_filter(plain.mode_filter(labels, radius), radius)
    assert (segmenter.mode_filter(labels, 2, radius=radius) == expected).all()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2)])
def test_thin_maps(shape):
    labels = patches(2, shape)
    assert (segmenter.mode_filter(labels) == plain.mode_filter(labels)).all()


def test_ties_keep_the_label_and_type_and_input_are_kept():
    labels = np.array([[9, -7, 9], [-7, 500, 3], [9, 3, 9]], np.int16)
    before = labels.copy()
    filtered = segmenter.mode_filter(labels)
    assert filtered[1, 1] == 500
    assert filtered.dtype == np.int16
    assert (labels == before).all()


@pytest.mark.parametrize("seed", range(1, 9))
def test_segments_neither_vanish_nor_split(seed):
    labels = label(patches(seed) + 1, connectivity=2).astype(np.int32)
    count, areas = labels.max(), np.bincount(labels.ravel())
    smooth_segments(labels, areas, 3, 1 + seed % 3, connected=True)
    assert label(labels, connectivity=2).max() == len(np.unique(labels)) == count
    assert (areas == np.bincount(labels.ravel())).all()


@pytest.mark.parametrize("labels", [np.zeros((3, 3)), np.zeros(3, int), np.zeros((0, 3), int)])
def test_bad_labels(labels):
    with pytest.raises(segmenter.SegmenterError, match="integers of shape"):
        segmenter.mode_filter(labels)
