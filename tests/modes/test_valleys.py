import itertools

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import modes
from segmenter.imaging.color.cielab import to_lab
from segmenter.modes.univariate.mode_tests import excess_gain
from segmenter.styles import value_cuts
from tests.support.scenes import agreement, stripes, tones, wrong_pixels


@pytest.fixture
def stamps(data):
    return np.loadtxt(data / "tables" / "hidalgo-stamps.csv", skiprows=1)


def plain_extrema(values, bandwidth):
    grid = np.linspace(values.min() - bandwidth, values.max() + bandwidth, 20_001)
    turns = np.diff(np.sign(np.diff(np.logaddexp.reduce(-0.5 * ((grid[:, None] - values) / bandwidth) ** 2, axis=1))))
    return grid[1:-1][turns < 0], grid[1:-1][turns > 0]


def test_stamps_critical_bandwidths(stamps):
    expected = [0.00673, 0.00323, 0.00301, 0.00283, 0.00263, 0.00242, 0.00149]
    assert [modes.critical_bandwidth(stamps, k) for k in range(1, 8)] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("bandwidth", "peaks", "valleys"),
    [
        (0.00467, [0.0770, 0.1012], [0.0926]),
        (0.00292, [0.0785, 0.0907, 0.1006, 0.1081], [0.0882, 0.0938, 0.1067]),
        (
            0.00190,
            [0.0718, 0.0792, 0.0902, 0.1005, 0.1093, 0.1201, 0.1291],
            [0.0745, 0.0864, 0.0946, 0.1055, 0.1168, 0.1261],
        ),
    ],
)
def test_stamps_table_2(stamps, bandwidth, peaks, valleys):
    assert modes.antimodes(stamps, bandwidth) == pytest.approx(valleys, abs=2e-4)
    assert np.sort(modes.cluster(stamps, bandwidth).modes[:, 0]) == pytest.approx(peaks, abs=2e-4)
    found = modes.split_at_valleys(stamps, len(peaks))
    assert found.bandwidth == pytest.approx(bandwidth, rel=0.01)
    assert found.modes == pytest.approx(peaks, abs=2e-4)


@pytest.mark.parametrize("seed", range(6))
def test_against_a_plain_fine_grid(seed):
    rng = np.random.default_rng(seed)
    values, k = rng.normal(size=60) + rng.choice([0, 4, 11], 60), 1 + seed
    critical = modes.critical_bandwidth(values, k)
    assert len(plain_extrema(values, 1.01 * critical)[0]) <= k < len(plain_extrema(values, 0.99 * critical)[0])
    assert modes.antimodes(values, 0.7 * critical) == pytest.approx(plain_extrema(values, 0.7 * critical)[1], abs=2e-3)


@pytest.mark.parametrize("gap", [3, 7, 40, 1e9])
def test_antimodes_where_the_inverse_shift_would_oscillate(gap):
    assert modes.antimodes([0, gap], 1) == pytest.approx([gap / 2])
    assert modes.critical_bandwidth([0, gap], 1) == pytest.approx(gap / 2, rel=0.01)


def test_degenerate_and_bad_values():
    assert (modes.critical_bandwidth([3, 3], 1), modes.antimodes([3], 1).size, modes.mode_test([3, 3], 1)) == (0, 0, 1)
    assert modes.split_at_valleys([1, 5, 5, 1], 2).labels.tolist() == [0, 1, 1, 0]
    assert modes.split_at_valleys([4]).labels.tolist() == [0]
    for call in (
        lambda: modes.antimodes([1, 2], 0),
        lambda: modes.critical_bandwidth([1, 2], 0),
        lambda: modes.antimodes([[1, 2]], 1),
    ):
        with pytest.raises(segmenter.SegmenterError):
            call()


def test_the_test_keeps_its_level_and_finds_three_modes():
    rng = np.random.default_rng(0)
    assert sum(modes.mode_test(rng.normal(size=150), 1, resamples=39) <= 0.05 for _ in range(60)) <= 5
    truth = rng.integers(3, size=400)
    values = 8 * truth + rng.normal(size=400)
    assert (modes.split_at_valleys(values).labels == truth).all()
    assert modes.mode_test(values, 3, seed=4) == modes.mode_test(values, 3, seed=4) > 0.05


@pytest.mark.parametrize("shares", [(1,), (0.5, 0.5), (0.97, 0.02, 0.01), (0.85, 0.1, 0.04, 0.01)])
def test_tones_of_very_unequal_area(shares):
    image, truth = tones(0, shares)
    result = segmenter.segment(image, style="tones")
    assert result.count == len(shares)
    assert wrong_pixels(result.labels, truth)[1].min() > 0.97
    assert (result.cut(len(shares)).labels == result.labels).all()


@pytest.mark.parametrize("step", [1, 4, 16])
def test_neither_steps_nor_millions_of_pixels_make_tones(step):
    noise = np.random.default_rng(0).normal(128, 22, (1500, 2000)).clip(0, 255).astype(np.uint8)
    assert segmenter.segment(noise // step * step, style="tones", smooth=0).count == 1


@pytest.mark.parametrize("segments", [1, 2, 3, 5, 7])
def test_a_value_study_has_the_bands_asked_for_in_grey(photo, segments):
    result = segmenter.segment(photo, style="tones", segments=segments, smooth=0)
    assert result.count == segments
    assert (np.ptp(result.colors, axis=1) == 0).all()
    grey = segmenter.segment(photo[..., 1], style="tones", segments=segments, smooth=0).labels
    assert len(set(zip(photo[..., 1].ravel(), grey.ravel(), strict=True))) == len(np.unique(photo[..., 1]))


def test_flat_tones_are_exact_and_transparency_is_label_0():
    rgba = stripes([(0, 0, 0, 255), (90, 90, 90, 255), (255, 255, 255, 255), (170, 170, 170, 0)], [50, 30, 20, 40])
    with pytest.warns(segmenter.SegmenterWarning, match="no more tones"):
        result = segmenter.segment(rgba, style="tones", segments=5)
    assert (result.colors[:, 0].tolist(), result.labels[0, -1]) == ([0, 90, 255], 0)


def test_three_values_of_a_dark_portrait_give_its_face_a_light():
    rng = np.random.default_rng(0)
    image = np.repeat([12, 26, 40], 100)[None].repeat(200, axis=0) + rng.normal(0, 3, (200, 300))
    image[40:100, 120:170] = np.linspace(70, 200, 50)
    result = segmenter.segment(image.clip(0, 255).astype(np.uint8), style="tones", segments=3)
    ground, shadow, light = result.colors[result.labels[[150, 70, 70], [20, 124, 166]] - 1, 0]
    assert ground < 45 < shadow < 140 < light


@pytest.mark.parametrize("seed", range(4))
def test_balanced_cuts_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    values, shares = np.sort(rng.uniform(0, 100, 9)), rng.random(9)

    def error(cuts):
        bands, weights = np.searchsorted(cuts, values), shares**value_cuts.TEMPER
        means = np.bincount(bands, weights * values) / np.bincount(bands, weights)
        return weights @ (values - means[bands]) ** 2

    middles = (values[1:] + values[:-1]) / 2
    worst, best = (pick(itertools.combinations(middles, 2), key=error) for pick in (max, min))
    assert value_cuts.balanced(values, shares, np.ones(9), np.array(worst), np.ones(2)) == pytest.approx(best)


def test_own_cuts_in_the_library_the_command_and_a_settings_file(photo, photo_file, cli, tmp_path):
    result = segmenter.segment(photo, style="tones", cuts=np.array([60, 25.5]), smooth=0)
    expected = np.digitize(to_lab(photo)[..., 0], [25.5, 60])
    assert (result.count, agreement(result.labels, expected) > 0.99, result.cut(5).count) == (3, True, 5)
    assert (
        cli("segment", photo_file, "-o", tmp_path, "--style", "tones", "--cuts", "25.5,60", "--smooth", 0).exit_code
        == 0
    )
    cli("batch", photo_file.parent, "-o", tmp_path / "again", "--settings", tmp_path / "photo.json")
    for folder in (tmp_path, tmp_path / "again"):
        assert (np.array(Image.open(folder / "photo.labels.png")) == result.labels).all()
    with pytest.warns(segmenter.SegmenterWarning, match="only 1 of their tones"):
        segmenter.segment(np.zeros((9, 9)), style="tones", cuts=[50])


@pytest.mark.parametrize(
    "settings",
    [{"cuts": cuts} for cuts in ([], [0], [30, 30], [np.nan], "30", 30, [True])]
    + [{"segments": 5}, {"style": "poster"}],
)
def test_bad_cuts_are_refused(photo, settings):
    with pytest.raises(segmenter.SegmenterError, match=r"[Cc]uts"):
        segmenter.segment(photo, **{"style": "tones", "cuts": [40]} | settings)


def test_the_excess_mass_test_finds_the_stamps_four_modes(stamps):
    assert len(modes.split_at_valleys(stamps, test="excess_mass").modes) == 4


@pytest.mark.parametrize("k", [1, 2])
def test_excess_mass_against_every_choice_of_intervals(k):
    sample, levels = np.sort(np.random.default_rng(k).normal(size=9) ** 3), np.geomspace(0.02, 5, 12)

    def excess(count):
        choices = itertools.combinations_with_replacement(range(9), 2 * count)
        ends = np.array([one for one in choices if all(np.diff(one)[1::2] > 0)]).reshape(-1, count, 2)
        masses, lengths = (np.diff(ends) + 1).sum(axis=(1, 2)) / 9, np.diff(sample[ends]).sum(axis=(1, 2))
        return (masses - levels[:, None] * lengths).max(axis=1)

    best = np.maximum.accumulate([excess(count) for count in range(1, k + 2)])
    assert excess_gain(sample, k, levels) == pytest.approx((best[-1] - best[-2]).max())


def test_the_excess_mass_test_keeps_its_level_and_has_power():
    rng = np.random.default_rng(0)
    rejected = [
        sum(modes.mode_test(one, 1, resamples=39, test="excess_mass") <= 0.05 for one in samples)
        for samples in (rng.normal(size=(40, 150)), rng.normal(size=(10, 150)) + 4 * (np.arange(150) % 2))
    ]
    assert rejected[0] <= 5 and rejected[1] == 10


@pytest.mark.parametrize("seed", range(3))
def test_the_critical_bandwidth_within_an_interval_ignores_outliers(seed):
    values = np.r_[np.random.default_rng(seed).normal(size=80), 9, -12]
    critical = modes.critical_bandwidth(values, 1, interval=(-1.5, 1.5))
    counts = [np.count_nonzero(abs(plain_extrema(values, share * critical)[0]) < 1.5) for share in (1.01, 0.99, 0.7)]
    assert counts[0] <= 1 < min(counts[1:])
    assert critical < modes.critical_bandwidth(values, 1) / 3
    assert modes.critical_bandwidth(values, 1, interval=(20, 30)) == 0
    with pytest.raises(segmenter.SegmenterError, match="two rising numbers"):
        modes.critical_bandwidth(values, 1, interval=(2, 1))
