"""k-means++ against a plain version."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from segmenter.modes.seeding import kmeans_plus_plus


@pytest.mark.parametrize(("count", "trials"), [(0, 1), (10, 1), (10, 4), (150, 2)])
def test_each_centre_is_the_best_of_its_draws(count, trials):
    rng = np.random.default_rng(count + trials)
    points, weights, draws = rng.random((400, 3), np.float32), rng.random(400), rng.random((count, trials))
    found = kmeans_plus_plus(points.T.copy(), weights, points[:2], draws)

    def errors(chosen):
        return weights * cdist(points, points[chosen], "sqeuclidean").min(axis=1)

    chosen = [0, 1]
    for row in draws:
        running = errors(chosen).cumsum()
        chosen.append(min(np.searchsorted(running, row * running[-1]), key=lambda i: errors([*chosen, i]).sum()))
    assert found.chosen.tolist() == chosen[2:]
    assert found.errors[-1] == pytest.approx(errors(chosen).sum(), rel=1e-5)
