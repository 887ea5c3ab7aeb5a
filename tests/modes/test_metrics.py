"""Mean shift on the sphere, and medoid shift on a matrix of distances."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import segmenter
from segmenter import modes
from tests.support import plain
from tests.support.scenes import agreement, blobs


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def rays(seed, dimensions, noise):
    """Three bundles of directions, at lengths from a hundredth to a hundred."""
    rng, truth = np.random.default_rng(seed), np.repeat([0, 1, 2], [50, 40, 30])
    turns = truth * 2 * np.pi / 3
    centres = np.c_[np.cos(turns), np.sin(turns), np.zeros((len(truth), dimensions - 2))]
    return rng.normal(centres, noise / dimensions**0.5) * 10 ** rng.uniform(-2, 2, (len(truth), 1)), truth


@pytest.mark.parametrize("dimensions", [2, 3, 384])
def test_only_the_sphere_finds_directions_at_any_length(dimensions):
    points, truth = rays(0, dimensions, 0.25)
    found = modes.cluster(points, 0.3, metric="cosine", trajectories=4)
    assert found.labels.tolist() == truth.tolist()
    assert agreement(modes.cluster(points, 0.3).labels, truth) < 0.6
    for places in (found.modes, *found.trajectories):
        np.testing.assert_allclose(np.linalg.norm(places, axis=1), 1)
    np.testing.assert_allclose(found.trajectories[0][[0, -1]], [unit(points)[0], found.modes[0]], atol=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_sphere_against_plain_steps(seed):
    points, weights = rays(seed, 3, 0.8)[0], np.random.default_rng(seed).uniform(0.5, 2, 120)
    ends = unit(points)
    for _ in range(2000):
        ends = unit(weights * np.exp((ends @ unit(points).T - 1) / 0.25**2) @ unit(points))
    found = modes.cluster(points, 0.25, weights=weights, metric="cosine")
    assert agreement(found.labels, plain.linked(ends, 0.01)) == 1
    np.testing.assert_allclose(found.modes[found.labels], ends, atol=0.005)


def test_opposite_directions_that_cancel_stay_apart_or_on_the_sphere():
    found = modes.cluster([[1e-300, 0], [-1e300, 0]], np.pi, metric="cosine")
    assert sorted(found.modes[:, 0]) == pytest.approx([-1, 1])


@pytest.mark.parametrize("seed", range(4))
def test_euclidean_distances_give_the_medoids_of_the_points(seed):
    points, weights = (
        blobs(seed, spread=1.8, dimensions=2 + seed % 2)[0],
        np.random.default_rng(seed).integers(0, 4, 282),
    )
    found = modes.cluster(cdist(points, points), 1.5, "medoid", weights, metric="precomputed", trajectories=True)
    spatial = modes.cluster(points, 1.5, "medoid", weights)
    assert agreement(found.labels, spatial.labels) == 1
    np.testing.assert_allclose(points[found.modes[found.labels]], spatial.modes[spatial.labels], atol=1e-4)
    assert [path[0] for path, weight in zip(found.trajectories, weights, strict=True) if weight] == [
        *weights.nonzero()[0]
    ]


def two_roads(seed):
    """Places along two roads that run side by side and never meet. Each has one town."""
    along, road = np.random.default_rng(seed).normal(size=160), np.repeat([0, 1], [90, 70])
    return np.c_[along, 0.01 * road], np.where(road == road[:, None], abs(along - along[:, None]), np.inf), road


@pytest.mark.parametrize("longest", [np.inf, 1.5], ids=["every way", "only short edges"])
def test_only_a_matrix_keeps_apart_what_no_way_joins(longest):
    points, distances, road = two_roads(0)
    found = modes.cluster(np.where(distances < longest, distances, np.inf), 1, "medoid", metric="precomputed")
    assert found.labels.tolist() == road.tolist()
    assert (road[found.modes].tolist(), abs(points[found.modes, 0]).max() < 0.5) == ([0, 1], True)
    assert len(modes.cluster(points, 1, "medoid").modes) == 1


@pytest.mark.parametrize("metric", ["cosine", "precomputed"])
def test_threads_do_not_matter(metric, monkeypatch):
    points, results = blobs(0, size=200, dimensions=3, spread=2.5)[0], []
    call = (points, 0.1) if metric == "cosine" else (cdist(points, points), 1, "medoid")
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        found = modes.cluster(*call, metric=metric)
        results.append((found.labels.tolist(), found.modes.tolist()))
    assert results[0] == results[1]


@pytest.mark.parametrize("distances", [[[0]], [[0, np.inf], [np.inf, 0]], [[0, 1e300], [1e300, 0]], np.zeros((3, 3))])
def test_the_smallest_matrices(distances):
    found = modes.cluster(distances, 1e-30, "medoid", metric="precomputed")
    assert len(found.modes) == (2 if len(distances) == 2 else 1)


SQUARE = [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("call", "options", "words"),
    [
        (([[1, 0], [0, 0]], 0.3), {"metric": "cosine"}, "Row 1 .* no direction"),
        (([1, 2, 3], 0.3), {"metric": "cosine"}, "two axes or more"),
        (([[1, np.nan]], 0.3), {"metric": "cosine"}, "NaN"),
        ((SQUARE, 30), {"metric": "cosine"}, "in radians"),
        ((SQUARE, [0.1, 0.2]), {"metric": "cosine"}, "pass one number"),
        ((SQUARE, 0), {"metric": "cosine"}, "above 0"),
        ((SQUARE, 0.3, "blurring"), {"metric": "cosine"}, "Use the method exact"),
        ((SQUARE, 0.3), {"metric": "cosine", "newton": True}, "newton does not work on the sphere"),
        ((SQUARE, 0.3), {"metric": "cosin"}, "Did you mean 'cosine'"),
        ((SQUARE, 1), {"metric": "precomputed"}, "Use the method medoid"),
        ((SQUARE, 1, "medoid"), {"metric": "precomputed", "climb": True}, "without climb"),
        (([[0, 1, 2], [1, 0, 2]], 1, "medoid"), {"metric": "precomputed"}, r"Pass \(N, N\)"),
        (([[0, np.nan], [np.nan, 0]], 1, "medoid"), {"metric": "precomputed"}, "NaN"),
        (([[0, -np.inf], [-1, 0]], 1, "medoid"), {"metric": "precomputed"}, "none below 0"),
        (([[1, 0.2], [0.2, 1]], 1, "medoid"), {"metric": "precomputed"}, "not similarities"),
        (([[0, 1], [np.inf, 0]], 1, "medoid"), {"metric": "precomputed"}, "not symmetric"),
        (([], 1, "medoid"), {"metric": "precomputed"}, "is empty"),
        ((SQUARE, 1, "medoid", [1, 2, 3]), {"metric": "precomputed"}, "one for each"),
        (([[0, np.inf], [np.inf, 0]], 1, "medoid", [1, 0]), {"metric": "precomputed"}, "Point 1 has weight 0"),
    ],
)
def test_bad_input_is_explained(call, options, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        modes.cluster(*call, **options)
