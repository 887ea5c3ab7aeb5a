"""Sparse EM, a shrinking bandwidth, and the choice of neighbours."""

import numpy as np
import pytest

import segmenter
from segmenter import modes
from segmenter.modes import sparse_em
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import estimate
from tests.support import plain
from tests.support.scenes import agreement, blobs, table


@pytest.mark.parametrize("own_bandwidths", [False, True])
@pytest.mark.parametrize("dimensions", [1, 2, 5, 12])
def test_sparse_em_reaches_the_same_modes(dimensions, own_bandwidths):
    points = blobs(dimensions, count=5, dimensions=dimensions, spread=2.2 / dimensions**0.3)[0]
    rng = np.random.default_rng(0)
    bandwidth = rng.uniform(1, 1.2, (len(points), 1)) if own_bandwidths else 1.1
    weights = rng.uniform(0.5, 2, len(points))
    full, sparse = (modes.cluster(points, bandwidth, weights=weights, sparse=one) for one in (False, True))
    assert agreement(full.labels, sparse.labels) > 0.995
    np.testing.assert_allclose(sparse.modes, full.modes, atol=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_sparse_trajectory_is_the_papers(seed):
    """Two full steps show that it crawls. The partial step after them renews only the near points' posteriors."""
    points = np.random.default_rng(seed).normal(0, 3, (3000, 2))
    cloud = make_cloud(points, np.ones(3000), np.ones(2))
    points, density = cloud.points.astype(float), estimate(cloud.points, cloud.weights, cloud.reach)
    starts = cloud.points[::5]
    anchors = plain.mean_shift_step(starts, points, 1.0, 1.0)[0]
    places, heights = plain.mean_shift_step(anchors, points, 1.0, 1.0)
    first, second = (np.linalg.norm(move, axis=1) for move in (anchors - starts, places - anchors))
    crawling = (second > 0.75 * first) & (second > 0.01) & (second < 0.065)
    ends = sparse_em.climb_sparsely(density, starts, 3)[0]
    assert crawling.sum() > 10
    for anchor, place, height, end in zip(*(one[crawling] for one in (anchors, places, heights, ends)), strict=True):
        before, now = (np.exp(-np.square(points - one).sum(axis=1) / 2) for one in (anchor, place))
        near, posteriors = before > np.exp(-(sparse_em.PLAUSIBLE**2) / 2), before / height
        posteriors[near] = now[near] / now[near].sum() * posteriors[near].sum()
        np.testing.assert_allclose(end, posteriors @ points, atol=2e-5)
    assert abs(ends - plain.mean_shift_step(places, points, 1.0, 1.0)[0])[crawling].max() > 5e-5


@pytest.mark.parametrize("other", [{"newton": True}, {"kernel": "epanechnikov"}])
def test_sparse_em_names_what_it_cannot_go_with(other):
    with pytest.raises(segmenter.SegmenterError, match="Leave out sparse"):
        modes.cluster([0, 1], 1, sparse=True, **other)


@pytest.mark.parametrize("seed", range(3))
def test_only_a_shrinking_bandwidth_needs_no_stopping_rule(seed):
    truth = np.repeat([0, 1], [60, 50])
    points = np.random.default_rng(seed).normal(np.outer(truth, [3.5, 0]), 0.4)
    endless = {"stop": "never", "max_iterations": 300}
    assert len(modes.cluster(points, 1, "blurring", **endless).modes) == 1
    assert modes.cluster(points, 1, "blurring", shrink=5, **endless).labels.tolist() == truth.tolist()


def test_shrinking_steps_are_the_plain_ones():
    points = moved = blobs(0, spread=1.5)[0]
    for taken in range(4):
        moved = plain.mean_shift_step(moved, moved, 1.0, 1.2 / (1 + (taken / 3) ** 3))[0]
    options = {"shrink": 3, "stop": "never", "max_iterations": 4, "merge_radius": 0, "trajectories": True}
    paths = modes.cluster(points, 1.2, "blurring", **options).trajectories
    np.testing.assert_allclose([path[-1] for path in paths], moved, atol=1e-3)


@pytest.mark.parametrize("local_mean", [False, True])
def test_chosen_neighbours_find_clusters_that_the_bandwidth_alone_merges(local_mean):
    points, truth = blobs(0, size=25, spread=1)
    choice = modes.suggest_neighbours(points, 8, local_mean=local_mean)
    found = modes.cluster(points, 8, "blurring", neighbours=choice.neighbours, local_mean=local_mean)
    assert agreement(found.labels, truth) == 1
    assert (choice.candidates[choice.score.argmax()], choice.counts[choice.score.argmax()]) == (choice.neighbours, 4)
    assert len(modes.cluster(points, 8, "blurring").modes) < 3


def test_the_wines_choose_their_own_neighbours(data):
    points, truth = table(data, "wine")
    points = (points - points.mean(axis=0)) / points.std(axis=0, ddof=1)
    found = modes.cluster(points, 2.3, "blurring", neighbours=modes.suggest_neighbours(points, 2.3).neighbours)
    assert (len(found.modes), agreement(found.labels, truth) > 0.9) == (3, True)


@pytest.mark.parametrize("points", [[[1, 2]], [5, 5, 5], [0, 1], [0, 0, 9, 9]])
def test_few_values_give_usable_neighbours(points):
    assert modes.suggest_neighbours(points, 1).neighbours >= 1


@pytest.mark.parametrize("candidates", [[0], [2.5], [], "many"])
def test_bad_candidates_are_explained(candidates):
    with pytest.raises(segmenter.SegmenterError, match="neighbours"):
        modes.suggest_neighbours([0, 1, 2], 1, neighbours=candidates)
