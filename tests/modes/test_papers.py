"""The papers' own results. docs/methods.md lists those that do not reproduce."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import silhouette_score

from segmenter import modes
from segmenter.modes.projection import discriminant_plane
from tests.support.scenes import agreement, aircraft, ring, table, wrong_pixels


def standardised(values):
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)


@pytest.mark.parametrize(
    ("method", "options", "wrong"), [("exact", {}, 26), ("blurring", {}, 5), ("blurring", {"neighbours": 50}, 5)]
)
def test_iris(data, method, options, wrong):
    points, truth = table(data, "iris")
    found = modes.cluster(points / points.max(axis=0), 0.073, method, **options)
    assert (len(found.modes), wrong_pixels(found.labels, truth)[0]) == (3, wrong)


@pytest.mark.parametrize("options", [{"neighbours": 59}, {"neighbours": 50, "local_mean": True}])
def test_wine(data, options):
    points, truth = table(data, "wine")
    found = modes.cluster(standardised(points), 2.3, "blurring", **options)
    assert (len(found.modes), wrong_pixels(found.labels, truth)[0]) == (3, 5)


@pytest.mark.parametrize(("name", "bandwidth", "smallest"), [("r15", 0.4, 11), ("s1", 50_000, 6)])
def test_fifteen_clusters(data, name, bandwidth, smallest):
    points, _ = table(data, name)
    exact, modified = (
        modes.cluster(points, bandwidth),
        modes.cluster(points, bandwidth, "modified", min_cluster_size=smallest),
    )
    assert len(exact.modes) == len(modified.modes) == 15
    assert cdist(exact.modes, modified.modes).min(axis=1).max() < bandwidth / 2


def test_aircraft(data):
    scores, rule_of_thumb = aircraft(data)
    found = modes.cluster(scores, 1.001 * rule_of_thumb)
    assert (100 * found.weights / len(scores)).round(1).tolist() == [93.9, 5.6, 0.4]


def test_glass_table(data):
    found = modes.cluster(standardised(table(data, "glass")[0]), 0.7, "hmac", centres=214, growth=1 / 7)
    levels = [(len(level.modes), *np.bincount(level.labels)[:4]) for level in found.hierarchy.levels]
    assert levels[0][1:4] == (160, 12, 9)
    assert levels[1:10] == [
        (25, 163, 12, 9, 6),
        (18, 176, 12, 9, 2),
        (15, 177, 21, 3, 2),
        (13, 179, 21, 3, 2),
        (11, 180, 22, 3, 2),
        (7, 205, 3, 2, 1),
        (6, 208, 2, 1, 1),
        (4, 210, 2, 1, 1),
        (3, 211, 2, 1),
    ]


@pytest.mark.parametrize(
    ("method", "bandwidth", "options"),
    [("exact", 0.088, {}), ("blurring", 0.078, {}), ("blurring", 0.082, {"neighbours": 100})],
)
def test_ring_of_sixteen(method, bandwidth, options):
    points, centres = ring(0)
    found = modes.cluster(points, bandwidth, method, **options)
    assert len(found.modes) == 16
    assert cdist(centres, found.modes).min(axis=1).mean() < 0.025


def half_circle_and_bar(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(0, np.pi, 133)
    points = np.r_[7 * np.c_[np.cos(angles), np.sin(angles)], np.c_[np.full(67, 13), rng.uniform(-8, 0, 67)]]
    return points + rng.normal(0, 0.5, points.shape), np.repeat([0, 1], [133, 67])


def test_half_circle_and_bar():
    perfect = 0
    for seed in range(20):
        points, truth = half_circle_and_bar(seed)
        found = modes.cluster(points, 0.1 * points.std(axis=0).max(), "hmac", centres=200, growth=1, clusters=2)
        perfect += agreement(found.labels, truth) == 1
    assert perfect >= 18


def test_a_stray_pair_does_not_keep_the_wines_blurring(data):
    points, truth = table(data, "wine")
    assert wrong_pixels(modes.cluster(standardised(points), 1.05, "blurring").labels, truth)[0] == 12


def test_the_projection_parts_the_glasses_better_than_principal_components(data):
    points = standardised(table(data, "glass")[0])
    labels = modes.cluster(points, 0.7, "hmac", centres=214, growth=1 / 7).hierarchy.levels[2].labels
    major, labels = points[labels < 3], labels[labels < 3]
    plane = discriminant_plane(major / 0.9, np.ones(len(major)), labels)
    np.testing.assert_allclose(plane.T @ plane, np.eye(2), atol=1e-9)
    principal = np.linalg.svd(major - major.mean(axis=0))[2][:2].T
    assert silhouette_score(major @ plane, labels) > silhouette_score(major @ principal, labels)
