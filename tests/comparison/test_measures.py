"""The figures of a comparison, against plain versions."""

import math

import numba
import numpy as np
import pytest
from skimage.color import rgb2lab

import segmenter
from segmenter.comparison import timing
from segmenter.comparison.agreement import matched_share, reference_for
from segmenter.comparison.captions import agreement_text
from segmenter.comparison.trials import Comparison
from segmenter.result import origin_of
from segmenter.settings.comparison import settings_for
from tests.support.scenes import agreement

WIDE = {"spatial_bandwidth": 0.2, "range_bandwidth": 6}


@pytest.fixture
def small(photo):
    return np.ascontiguousarray(photo[::4, ::4])


def plain_basins(points, starts):
    places = starts
    for _ in range(400):
        pulls = np.exp(-((places[:, None] - points) ** 2).sum(axis=2) / 2)
        places = pulls @ points / pulls.sum(axis=1, keepdims=True)
    return (np.linalg.norm(places[:, None] - places, axis=2) < 0.25).argmax(axis=1)


@pytest.mark.parametrize(("clusters", "basins"), [(1, 1), (1, 9), (9, 1), (6, 7), (150, 40), (40, 150)])
def test_the_sparse_matching_is_the_best_one(clusters, basins):
    rng = np.random.default_rng(clusters)
    labels, truth = rng.integers(clusters, size=300), rng.integers(basins, size=300)
    assert matched_share(labels, truth) == pytest.approx(agreement(labels, truth))


def test_agreement_is_that_with_plain_mean_shift(small):
    y, x = np.indices(small.shape[:2]) / (WIDE["spatial_bandwidth"] * max(small.shape))
    points = np.dstack([x, y, rgb2lab(small) / WIDE["range_bandwidth"]])
    result = segmenter.segment(small, style="poster", method="kmodes", smooth=0, **WIDE)
    reference = reference_for(origin_of(result).analysis)
    sampled = reference.rows[::15], reference.columns[::15]
    basins = plain_basins(points.reshape(-1, 5), points[sampled])
    assert len(set(basins)) > 2 and agreement(reference.basins[::15], basins) > 0.98

    measures = Comparison(segmenter.Picture(small)).trial(settings_for("kmodes", WIDE)).measures
    expected = agreement(result.labels[reference.rows, reference.columns], reference.basins)
    assert measures.agreement == pytest.approx(expected) and expected < 1


@pytest.mark.parametrize("values", [{}, {"style": "regions"}, {"spatial_bandwidth": math.inf}, {"segments": 3}])
def test_the_sample_finds_the_basins_of_exact(photo, values):
    rgb = np.ascontiguousarray(photo[::2, ::3])
    alpha = np.tile(np.linspace(-90, 600, rgb.shape[1]).clip(0, 255).astype(np.uint8), (len(rgb), 1))
    # With an option of its own it is measured, and not taken to agree by definition.
    settings = settings_for("exact", values | {"max_iterations": 1001})
    assert Comparison(segmenter.Picture(rgb, alpha)).trial(settings).measures.agreement > 0.995


def test_exact_with_another_kernel_is_not_the_reference(small):
    trial = Comparison(segmenter.Picture(small)).trial(settings_for("exact", {"kernel": "epanechnikov"}))
    assert trial.measures.agreement < 0.9


def test_a_pane_shows_what_segment_gives_on_any_number_of_threads(photo, monkeypatch):
    result, found = segmenter.segment(photo, style="poster", method="mopup"), set()
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        trial = Comparison(segmenter.Picture(photo)).trial(settings_for("mopup", {}))
        assert np.array_equal(trial.painted.rgb, result.colors[result.labels - 1])
        found.add((trial.measures.steps, trial.measures.modes, trial.measures.agreement))
    assert len(found) == 1


def test_work_that_compiled_is_timed_again(monkeypatch):
    monkeypatch.setattr(timing, "NEGLIGIBLE_SHARE", 0)
    double, runs = numba.njit(lambda x: 2 * x), []

    def work():
        runs.append(double(2))
        return len(runs)

    assert [timing.timed(work)[0] for _ in range(2)] == [2, 3]


def test_only_full_agreement_reads_as_full():
    assert [agreement_text(share) for share in (1, 0.999, 0.5)] == ["100%", "99%", "50%"]
