import numpy as np
import pytest
from scipy import stats

import segmenter
from segmenter import modes
from tests.support.scenes import aircraft


def test_the_aircraft_figure(data):
    scores, rule_of_thumb = aircraft(data)
    panels = {h: modes.significant_features(scores, h * rule_of_thumb) for h in (1, 1.35, 1.45, 1.55)}
    counts = {h: found.peaks.max() for h, found in panels.items()}
    assert counts[1.35] == max(counts.values()) == 3 > max(counts[1], counts[1.55])
    axes, peaks = panels[1.35].axes, panels[1.35].peaks
    for mode in modes.cluster(scores, 1.001 * rule_of_thumb).modes[:2]:
        assert peaks[tuple(abs(axis - place).argmin() for axis, place in zip(axes, mode, strict=True))]


def hochberg(p_values, level):
    for rank, p in enumerate(sorted(p_values, reverse=True), 1):
        if p <= level / rank:
            return p_values <= p
    return np.zeros(len(p_values), bool)


@pytest.mark.parametrize("axes", [1, 2, 3])
def test_against_the_plain_wald_tests(axes):
    rng = np.random.default_rng(axes)
    points, bandwidth = rng.normal(size=(900, axes)) + 4 * (np.arange(900) % 2)[:, None], rng.uniform(0.7, 1, axes)
    found = modes.significant_features(points, bandwidth, grid=round(3000 ** (1 / axes)))
    places = np.stack(np.meshgrid(*found.axes, indexing="ij"), -1).reshape(-1, axes)
    gaps = (points - places[:, None]) / bandwidth
    kernels = np.exp(-np.square(gaps).sum(axis=2) / 2) / (2 * np.pi) ** (axes / 2)
    tested = kernels.sum(axis=1) * (2 * np.pi) ** (axes / 2) >= 5
    gaps, kernels = gaps[tested], kernels[tested]
    density, gradient = kernels.mean(axis=1), (kernels[..., None] * gaps).mean(axis=1)
    hessian = np.einsum("pn,pni,pnj->pij", kernels, gaps, gaps) / 900 - density[:, None, None] * np.eye(axes)
    roughness = density / 900 / (2 * np.sqrt(np.pi)) ** axes
    rows, columns = np.triu_indices(axes)
    on_diagonal, entries = rows == columns, hessian[:, rows, columns]
    covariance = np.diag(1 + on_diagonal) + np.outer(on_diagonal, on_diagonal)
    bends = np.einsum("pi,ij,pj->p", entries, np.linalg.inv(covariance), entries) / (roughness / 4)
    sloped = hochberg(stats.chi2.sf(np.square(gradient).sum(axis=1) / (roughness / 2), axes), 0.05)
    curved = hochberg(stats.chi2.sf(bends, len(rows)), 0.05) & (np.linalg.eigvalsh(hessian) < 0).all(axis=1)
    for ours, plain in ((found.sloped, sloped), (found.curved, curved)):
        assert (ours.ravel()[tested] != plain).sum() <= 2 < plain.sum()
        assert not ours.ravel()[~tested].any()
    np.testing.assert_allclose(
        found.shift.reshape(-1, axes)[tested], gradient / density[:, None] * bandwidth, atol=1e-3
    )


def test_chance_bumps_are_no_peaks_though_mean_shift_finds_them():
    points = np.random.default_rng(0).random((2000, 2))
    assert modes.significant_features(points, 0.03).peaks.max() == 0
    assert len(modes.cluster(points, 0.03, "discretized").modes) > 10


def test_weights_count_as_repeats():
    points = np.random.default_rng(0).normal(size=40)
    once, often = (modes.significant_features(points, 0.3, np.full(40, weight)) for weight in (1, 30))
    assert once.sloped.sum() < often.sloped.sum()
    assert often.peaks.tolist() == modes.significant_features(points.repeat(30), 0.3).peaks.tolist()


def test_one_point_has_no_features():
    assert not modes.significant_features([[1, 2]], 1, grid=5).curved.any()


@pytest.mark.parametrize(
    ("points", "options", "words"),
    [
        (np.ones((9, 5)), {}, "principal components"),
        ([1, np.nan], {}, "NaN"),
        ([1, 2], {"level": 5}, "level must be"),
        (np.ones((9, 3)), {"grid": 1000}, "smaller grid"),
    ],
)
def test_bad_input_is_explained(points, options, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        modes.significant_features(points, 1, **options)
