import numpy as np
import pytest
from scipy.spatial.distance import cdist

from segmenter import modes
from tests.support import plain
from tests.support.scenes import agreement, blobs, ring


@pytest.mark.parametrize("seed", range(6))
def test_merging_gives_the_clusters_of_the_unmerged_algorithm(seed):
    points, _ = blobs(seed, dimensions=2 + seed % 3, spread=1.3)
    steps = int(modes.cluster(points, 1.1, "blurring").iterations)
    found = modes.cluster(points, 1.1, "blurring", stop="never", max_iterations=steps)
    labels, ends = plain.blurring_mean_shift(points, 1.1, steps)
    assert agreement(found.labels, labels) == 1
    np.testing.assert_allclose(found.modes[found.labels], ends, atol=0.05)


def test_it_stops_before_clusters_drift_together():
    points, _ = ring(1)
    assert len(modes.cluster(points, 0.085, "blurring").modes) == 16
    assert plain.blurring_mean_shift(points[::5], 0.1, 300)[0].max() + 1 < 16


@pytest.mark.parametrize(
    "options", [{"truncate": 1.5}, {"neighbours": 9}, {"neighbours": 9, "local_mean": True}, {"relaxation": 1.25}]
)
def test_each_variant_takes_its_plain_step(options):
    points, _ = blobs(0, spread=2)
    distances = cdist(points, points)
    pull = np.exp(-0.5 * distances**2) * (distances <= options.get("truncate", np.inf))
    if "neighbours" in options:
        rank = distances.argsort(axis=1).argsort(axis=1)
        pull = 1.0 * (rank <= 9) if options.get("local_mean") else pull * (rank < 9)
    expected = points + options.get("relaxation", 1) * (pull @ points / pull.sum(axis=1, keepdims=True) - points)
    found = modes.cluster(points, 1, "blurring", merge_radius=0, max_iterations=1, trajectories=True, **options)
    np.testing.assert_allclose([path[1] for path in found.trajectories], expected, atol=1e-4)


@pytest.mark.parametrize("stop", ["settled", "neighbours", "entropy"])
def test_each_rule_stops_between_collapse_and_drift(stop):
    points, truth = blobs(0, spread=0.8)
    found = modes.cluster(points, 2.1, "blurring", stop=stop)
    assert agreement(found.labels, truth) == 1
    assert found.iterations < 12
    assert len(modes.cluster(points, 2.1, "blurring", stop="never").modes) < 4


def test_a_slow_stray_comes_home_without_holding_the_clusters_up():
    points = np.r_[np.random.default_rng(0).normal(0, 0.3, 400) + np.arange(400) % 2 * 3.4, -3.8]
    found = modes.cluster(points, 1, "blurring")
    assert (found.weights.tolist(), found.labels[-1] == found.labels[0]) == ([201, 200], True)
    assert found.iterations < 5
