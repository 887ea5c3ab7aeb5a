"""The stages between modes and segments, each against a plain version."""

import numba
import numpy as np
import pytest
from skimage.color import rgb2lab
from skimage.measure import label, regionprops

from segmenter.features.cells import gather_cells
from segmenter.imaging.color.cielab import image_to_lab, to_lab, to_rgb
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import pyramid, shrink
from segmenter.labels.borders import settle
from segmenter.labels.components import components
from segmenter.labels.measures import areas_and_means, centroids_and_boxes, label_areas
from segmenter.labels.neighbours import touching
from segmenter.labels.topology import RING, can_leave
from segmenter.styles.poster_labels import VOTE_WIDTH, WEIGHT_POWER, label_pixels
from tests.support import plain
from tests.support.scenes import agreement


def test_colours_match_scikit_image_and_round_trip():
    rgb = np.random.default_rng(0).integers(0, 256, (50, 60, 3), np.uint8)
    np.testing.assert_allclose(to_lab(rgb), rgb2lab(rgb), atol=0.02)
    np.testing.assert_allclose(image_to_lab(rgb), rgb2lab(rgb), atol=0.5)
    assert (to_rgb(to_lab(rgb)) == rgb).all()


def test_cells_keep_centroids_and_weights(photo):
    lab, alpha = image_to_lab(photo), np.random.default_rng(0).integers(0, 4, photo.shape[:2], np.uint8) * 85
    cells = gather_cells(lab, alpha, 0.1, 8)
    y, x = np.nonzero(alpha)
    features = np.c_[(x + 0.5) / 210, (y + 0.5) / 210, lab[y, x]]
    assert ((cells.index < 0) == (alpha == 0)).all()
    assert (np.abs(cells.points[cells.index[y, x]] - features) <= [0.11, 0.11, 8, 8, 8]).all()
    np.testing.assert_allclose(cells.weights @ cells.points, alpha[y, x] / 255 @ features, rtol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_components_measures_and_contacts(seed):
    rng = np.random.default_rng(seed)
    labels = rng.integers(0, 3 + seed, (31, 44), np.int32)
    parts, count = components(labels)
    assert (parts == label(labels, connectivity=2)).all()
    rgb = rng.integers(0, 256, (31, 44, 3), np.uint8)
    (areas, means), (centroids, boxes) = areas_and_means(parts, Picture(rgb), count), centroids_and_boxes(parts, count)
    for region in regionprops(parts, rgb):
        top, left, bottom, right = region.bbox
        assert (areas[region.label], *boxes[region.label]) == (region.area, left, top, right - left, bottom - top)
        np.testing.assert_allclose(
            [*means[region.label], *centroids[region.label][::-1]], [*region.intensity_mean, *region.centroid]
        )
    pairs = np.r_[np.c_[parts[1:].ravel(), parts[:-1].ravel()], np.c_[parts[:, 1:].ravel(), parts[:, :-1].ravel()]]
    assert set(map(tuple, touching(parts, count))) == {(min(a, b), max(a, b)) for a, b in pairs if a != b and a and b}


def test_a_pixel_can_leave_where_its_neighbours_are_one_group():
    may_leave = numba.njit(lambda labels: can_leave(labels, 1, 1))
    for pattern in range(256):
        window = np.zeros((3, 3), np.int32)
        window[*(RING + 1).T] = pattern >> np.arange(8) & 1
        groups = label(window, connectivity=2).max()
        window[1, 1] = 1
        assert may_leave(window) == (groups == 1)


@pytest.mark.parametrize("seed", range(5))
def test_settling_never_splits_or_loses_a_superpixel(seed):
    rng = np.random.default_rng(seed)
    superpixels, count = components(rng.integers(1, 5, (30, 21), np.int32).repeat(3, 0).repeat(2, 1))
    before = superpixels.copy()
    settle(superpixels, rng.integers(0, 256, (*superpixels.shape, 3), np.uint8), count, 4, 1)
    assert (superpixels != before).any()
    assert label(superpixels, connectivity=2).max() == len(np.unique(superpixels)) == count - 1


def test_shrinking_weighs_colour_by_alpha():
    rng = np.random.default_rng(0)
    rgb, alpha = rng.integers(0, 256, (12, 18, 3), np.uint8), rng.integers(1, 256, (12, 18), np.uint8)
    blocks = np.dstack([rgb * alpha[..., None].astype(float), alpha]).reshape(4, 3, 6, 3, 4).sum(axis=(1, 3))
    np.testing.assert_allclose(shrink(Picture(rgb, alpha), (4, 6)).rgb, blocks[..., :3] / blocks[..., 3:], atol=0.51)


@pytest.mark.parametrize("shape", [(40, 64), (41, 63), (1, 51)])
def test_a_pyramids_levels_are_means(shape):
    rgb = np.random.default_rng(0).integers(0, 256, (*shape, 3), np.uint8)
    quick, weighed = (pyramid(Picture(rgb, alpha), (1, 9)) for alpha in (None, np.full(shape, 255, np.uint8)))
    assert np.array_equal(quick[-2].rgb, weighed[-2].rgb)


def test_means_of_long_and_short_runs():
    rng = np.random.default_rng(0)
    labels = (rng.random((9, 300)) < np.geomspace(1e-3, 1, 9)[:, None]).cumsum(axis=1).astype(np.int32) % 4
    rgb = rng.integers(0, 256, (*labels.shape, 3), np.uint8)
    areas, means = areas_and_means(labels, Picture(rgb), 4)
    assert (areas == np.bincount(labels.ravel())).all()
    assert (label_areas(labels.T.astype(np.uint8), 4) == areas).all()
    np.testing.assert_allclose(means, [rgb[labels == one].mean(axis=0) for one in range(4)])


def test_ballots_agree_with_a_vote_of_all_cells(photo):
    small = np.ascontiguousarray(photo[::2, ::2])
    lab = image_to_lab(small)
    cells = gather_cells(lab, np.full(small.shape[:2], 255, np.uint8), 0.2, 12)
    labels = 1 + (cells.points[:, 2] + 30 * cells.points[:, 0]).astype(np.int32) // 25
    y, x = np.indices(small.shape[:2]).reshape(2, -1)
    sides = np.array([0.2, 0.2, 12, 12, 12])
    pixels = np.c_[(x + 0.5) / 105, (y + 0.5) / 105, lab[y, x]] / sides
    votes = [
        plain.mean_shift_step(
            pixels, cells.points / sides, cells.weights**WEIGHT_POWER * (labels == one) + 1e-200, VOTE_WIDTH
        )[1]
        for one in range(1, labels.max() + 1)
    ]
    assert (
        agreement(label_pixels(Picture(small), cells.points, cells.weights, labels, 0.2, 12), np.argmax(votes, axis=0))
        > 0.99
    )
