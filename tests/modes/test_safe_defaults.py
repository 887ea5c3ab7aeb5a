"""`MeanShift` and `cluster` give sound answers where scikit-learn's users would not look twice."""

import numpy as np
import pytest

import segmenter
from segmenter import modes
from segmenter.modes import basins
from segmenter.settings.methods import METHODS
from tests.support.scenes import agreement, blobs


def count_of(points, **more):
    return len(modes.MeanShift().fit(points, **more).cluster_centers_)


@pytest.mark.parametrize("dimensions", range(1, 6))
def test_one_hump_is_one_cluster(dimensions):
    counts = [count_of(np.random.default_rng(seed).normal(size=(300, dimensions))) for seed in range(5)]
    assert counts.count(1) >= 4


HUMPS = {
    "skewed": lambda rng: rng.gamma(2, size=(300, 2)),
    "long": lambda rng: rng.normal(size=(300, 2)) @ [[5, 4], [0, 1]],
    "rounded": lambda rng: rng.normal(0, 4, (300, 1)).round(),
    "many": lambda rng: rng.normal(size=(6000, 1)),
    "wide": lambda rng: rng.normal(size=(40, 500)),
}


@pytest.mark.parametrize("name", HUMPS)
def test_so_is_a_hump_of_another_shape(name):
    assert count_of(HUMPS[name](np.random.default_rng(0))) == 1


def test_uneven_weights_make_no_peaks():
    rng = np.random.default_rng(0)
    assert count_of(rng.normal(size=(300, 1)), sample_weight=100 * rng.random(300)) == 1


def test_the_choice_for_one_hump_is_on_its_own_curves():
    points = np.random.default_rng(0).normal(size=(300, 2))
    choice = modes.suggest_bandwidth(points)
    best = choice.score.argmax()
    assert (choice.bandwidths[best], choice.counts[best]) == (choice.bandwidth, 1)
    assert {len(curve) for curve in choice.criteria.values()} == {len(choice.bandwidths)}
    assert len(modes.cluster(points, choice.bandwidth, "blurring").modes) == 1


@pytest.mark.parametrize(("sizes", "gap"), [((200, 200), 4), ((380, 20), 7), ((8, 8), 12)])
@pytest.mark.parametrize("seed", range(2))
def test_two_humps_stay_two(sizes, gap, seed):
    truth = np.repeat([0, 1], sizes)
    points = np.random.default_rng(seed).normal(np.outer(truth, [gap, 0]))
    assert agreement(modes.MeanShift().fit_predict(points), truth) > 0.94


@pytest.mark.parametrize("far", [60, 1e3, 1e12, 1e200])
@pytest.mark.parametrize("seed", range(2))
def test_a_far_outlier_merges_nothing(far, seed):
    points, truth = blobs(seed, spread=1)
    model = modes.MeanShift().fit(np.r_[points, [[far, -far]]])
    assert model.labels_.tolist() == [*(3 - truth), 4]
    assert model.predict([[far, -far], points[0]]).tolist() == [4, 3]
    np.testing.assert_allclose(model.cluster_centers_[4], [far, -far], rtol=1e-5)


def groups_in(dimensions, width, seed=0):
    """Three groups whose points lie `width` apart, and five more from the other groups'."""
    rng, truth = np.random.default_rng(seed), np.repeat([0, 1, 2], [20, 16, 12])
    spread = (5 + width) * rng.normal(size=(3, dimensions))[truth] + width * rng.normal(size=(len(truth), dimensions))
    return spread / (2 * dimensions) ** 0.5, truth


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dimensions", [24, 128, 768, 2048])
@pytest.mark.parametrize("width", [0.5, 2.3])
def test_every_method_agrees_with_exact_in_many_dimensions(method, dimensions, width):
    points, truth = groups_in(dimensions, width, seed=dimensions)
    found = modes.cluster(points, 1, method, **({"clusters": 3} if "kmodes" in method else {}))
    assert found.labels.tolist() == modes.cluster(points, 1).labels.tolist() == truth.tolist()
    if method in ("modified", "medoid"):
        assert abs(found.modes[:, None] - points).max(axis=2).min(axis=1).max() < 1e-5


def test_pooled_cells_mix_no_groups_in_many_dimensions(monkeypatch):
    monkeypatch.setattr(basins, "MOST_UNPOOLED", 10)
    truth = np.repeat([0, 1, 2], [30, 10, 6])
    points = np.array([np.zeros(2048), np.full(2048, 0.2), np.full(2048, 0.45)])[truth]
    assert modes.MeanShift(1).fit_predict(points).tolist() == truth.tolist()


@pytest.mark.parametrize("bandwidth", [8, None])
def test_two_groups_of_embeddings(data, bandwidth):
    labels = modes.MeanShift(bandwidth).fit_predict(np.load(data / "faults" / "two-groups-768d.npy"))
    assert agreement(labels, np.repeat([0, 1], 20)) == 1


@pytest.mark.parametrize("points", [np.arange(123, 900.0), [*range(123, 900)], np.full((99, 2), 123 + 1j), 123.5])
def test_an_error_prints_no_values(points):
    with pytest.raises(segmenter.SegmenterError) as caught:
        modes.MeanShift().fit(points)
    assert "123" not in str(caught.value)
    assert len(str(caught.value)) < 400
