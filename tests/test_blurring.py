import numpy as np
import pytest

from segmenter import modes
from tests import plain
from tests.scenes import agreement, blobs, ring


@pytest.mark.parametrize("seed", range(6))
def test_merging_gives_the_clusters_of_the_unmerged_algorithm(seed):
    points, _ = blobs(seed, dimensions=2 + seed % 3, spread=1.3)
    found = modes.cluster(points, 1.1, "blurring")
    labels, ends = plain.blurring_mean_shift(points, 1.1, int(found.iterations))
    assert agreement(found.labels, labels) == 1
    np.testing.assert_allclose(found.modes[found.labels], ends, atol=0.05)


def test_it_stops_before_clusters_drift_together():
    points, _ = ring(1)
    assert len(modes.cluster(points, 0.085, "blurring").modes) == 16
    assert plain.blurring_mean_shift(points[::5], 0.1, 300)[0].max() + 1 < 16
