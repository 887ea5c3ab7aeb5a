"""Curved clusters, noisy curves, several answers, and the plane that shows clusters: the papers' examples."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import segmenter
from segmenter import modes
from segmenter.modes.cloud import make_cloud
from segmenter.modes.methods import laplacian_kmodes
from segmenter.modes.neighbour_graph import neighbour_graph
from segmenter.modes.projection import discriminant_plane
from tests.support import plain
from tests.support.scenes import agreement, blobs


@pytest.mark.parametrize("seed", range(20, 23))
def test_five_spirals(seed):
    rng, arms = np.random.default_rng(seed), np.arange(2000) % 5
    along = rng.random(2000)
    angles = 4 * along + arms * 2 * np.pi / 5
    points = (0.2 + along)[:, None] * np.c_[np.cos(angles), np.sin(angles)] + rng.normal(0, 0.015, (2000, 2))
    found = modes.cluster(points, 0.2, "laplacian_kmodes", clusters=5)
    assert agreement(found.labels, arms) > 0.99
    assert agreement(modes.cluster(points, 0.2, "kmodes", clusters=5).labels, arms) < 0.5
    assert (found.memberships.argmax(axis=1) == found.labels).all()
    np.testing.assert_allclose(found.memberships.sum(axis=1), 1)


def test_soft_assignments_solve_the_quadratic_program():
    points = np.unique(blobs(0, count=3, size=25, spread=3.5)[0], axis=0)
    found = modes.cluster(points, 3, "laplacian_kmodes", clusters=3, smoothness=0.3)
    cloud = make_cloud(points, np.ones(len(points)), np.full(2, 3))
    ties = neighbour_graph(cloud.points, cloud.weights, 10).toarray()
    kernels = np.exp(-cdist(points, found.modes, "sqeuclidean") / 18)
    slopes = 2 * 0.3 * (np.diag(ties.sum(axis=1)) - ties) @ found.memberships - kernels
    assert ((found.memberships > 0.01) & (found.memberships < 0.99)).mean() > 0.1
    assert (found.memberships * (slopes - slopes.min(axis=1, keepdims=True))).max() < 0.02
    for mode, shares in zip(found.modes, found.memberships.T, strict=True):
        np.testing.assert_allclose(plain.mean_shift_step(mode[None], points, shares, 3)[0][0], mode, atol=0.01)


def test_with_hardly_any_smoothness_it_is_k_modes():
    points = blobs(1, count=12, size=10, spread=0.8)[0]
    soft = modes.cluster(points, 2, "laplacian_kmodes", clusters=12, smoothness=0.001)
    assert len(soft.modes) > laplacian_kmodes.MOST_SHARES
    assert (cdist(points, soft.modes).argmin(axis=1) == soft.labels).all()


def test_the_noisy_spiral_keeps_its_length():
    def spiral(along):
        return 2 * along[:, None] * np.c_[np.cos(along), np.sin(along)]

    rng, curve = np.random.default_rng(0), spiral(np.linspace(3, 13, 4000))
    noisy = spiral(rng.uniform(3, 13, 1000)) + rng.normal(0, 0.6, (1000, 2))
    points = np.r_[noisy, rng.uniform(-30, 30, (100, 2))]
    kept = modes.manifold_blurring(points, 1.5, neighbours=40)[:1000]
    long_kept, blurred = (modes.manifold_blurring(points, 1.5, one, neighbours=40, steps=8)[:1000] for one in (1, 0))
    assert cdist(kept, curve).min(axis=1).mean() < 0.6 * cdist(noisy, curve).min(axis=1).mean()
    assert cdist(long_kept, curve).min(axis=0).mean() < 0.5 * cdist(blurred, curve).min(axis=0).mean()


def test_without_tangents_it_is_blurring():
    points = blobs(0)[0]
    expected = plain.blurring_mean_shift(points, 1.2, 2)[1]
    np.testing.assert_allclose(modes.manifold_blurring(points, 1.2, 0, steps=2), expected, atol=1e-3)


def test_a_robot_arm_reaches_a_point_elbow_up_or_elbow_down():
    def hand(angles):
        shoulder, forearm = angles[:, 0], angles.sum(axis=1)
        return 0.8 * np.c_[np.cos(shoulder), np.sin(shoulder)] + 0.3 * np.c_[np.cos(forearm), np.sin(forearm)]

    angles = np.random.default_rng(0).uniform([-0.5, -3], [1.6, 3], (30_000, 2))
    answers = modes.conditional_modes(hand(angles), angles, [0.8, 0.5], 0.015, 0.15)
    assert sorted(np.sign(answers[:, 1])) == [-1, 1]
    np.testing.assert_allclose(hand(answers), [[0.8, 0.5]] * 2, atol=0.01)
    assert np.linalg.norm(hand(answers.mean(axis=0)[None]) - [0.8, 0.5]) > 0.1
    assert modes.conditional_modes(hand(angles), angles, [3, 3], 0.015, 0.15).shape == (0, 2)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_plane_ignores_a_wide_axis_that_parts_nothing(count):
    rng, labels = np.random.default_rng(0), np.arange(600) % count
    points = rng.normal(size=(600, 4)) * [1, 1, 12, 1] + np.array([[0, 0, 0, 0], [7, 0, 0, 0], [0, 7, 0, 0]])[labels]
    plane = discriminant_plane(points, np.ones(600), labels)
    held = np.flatnonzero(np.linalg.norm(plane, axis=1) > 0.95).tolist()
    assert set({1: [2], 2: [0, 2], 3: [0, 1]}[count]) <= set(held)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: modes.manifold_blurring([[0, np.nan]], 1), "NaN"),
        (lambda: modes.manifold_blurring([[0, 1], [1, 2]], 1, 2), "dimensions must be below"),
        (lambda: modes.manifold_blurring([[0, 1]] * 3, [1, 2, 3]), "one value for each point"),
        (lambda: modes.conditional_modes([1, 2], [1], 1, 1, 1), "2 inputs but 1 outputs"),
        (lambda: modes.conditional_modes([1, 2], [1, 2], [1, 1], 1, 1), "Pass one input"),
        (lambda: modes.conditional_modes([1, 2], [1, 2], 1, 0, 1), "above 0"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        call()
