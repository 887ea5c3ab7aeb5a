"""Seeded, odd input to every public function: it gives a sound answer or a SegmenterError, and nothing else.

Kernels check no index, so test_bounds.py runs all of these with numba's bounds checks on.
"""

import collections
import csv
import dataclasses
import inspect
import os

import numpy as np
import pytest

import segmenter
from segmenter import modes
from segmenter.features.deep import encoder, weights
from segmenter.imaging.color import matrices
from segmenter.imaging.color.spaces import PRIMARIES, profile_of
from segmenter.settings.methods import METHODS
from segmenter.settings.palette import PALETTE_FORMATS
from tests.support.checks import check

pytestmark = pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")
ROUNDS = int(os.environ.get("SEGMENTER_ROUNDS", 1))
"""Raise this for a longer search."""
SCALES = [1, 1, 1, 1, 1e-310, 5e-324, 1e-150, 1e-30, 1e30, 1e150, 1e300, 1.7e308]
FEWEST_ANSWERS = 1 / 3
"""The share of its calls that each use of `attempt` must answer, so that refusing everything does not pass."""


def seeds(count):
    return [np.random.default_rng(seed) for seed in range(count * ROUNDS)]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


class Attempts:
    """Calls a function that may refuse, and keeps the outcomes of each line that does so."""

    def __init__(self):
        self.answered = collections.defaultdict(list)

    def __call__(self, function, *arguments, **options):
        outcomes = self.answered[function.__name__, inspect.currentframe().f_back.f_lineno]
        try:
            answer = function(*arguments, **options)
        except segmenter.SegmenterError as error:
            assert str(error).endswith((".", "?"))
            outcomes.append(False)
            return None
        assert answer is not None
        outcomes.append(True)
        return answer

    def too_often_refused(self):
        return {line: np.mean(some) for line, some in self.answered.items() if np.mean(some) < FEWEST_ANSWERS}


@pytest.fixture
def attempt():
    attempts = Attempts()
    yield attempts
    assert attempts.answered
    assert not attempts.too_often_refused()


def test_a_function_that_always_refuses_would_be_caught():
    attempts = Attempts()
    for bandwidth in (1, 2):
        assert attempts(modes.antimodes, [0, 9], bandwidth) is not None
        assert attempts(modes.antimodes, [0, 9], -bandwidth) is None
    assert list(attempts.too_often_refused().values()) == [0]


def odd_image(rng):
    shape = pick(rng, [1, 2, 3, 7, 20, 61]), pick(rng, [1, 2, 5, 8, 33, 70, 530])
    block = pick(rng, [1, 2, 9])
    image = rng.integers(0, pick(rng, [1, 2, 4, 256]), (*shape, 4))
    image = (image * (255 // max(image.max(), 1))).astype(np.uint8).repeat(block, 0).repeat(block, 1)
    image = image[: shape[0], : shape[1], : pick(rng, [1, 3, 3, 4])]
    return pick(rng, [image, image[::-1, ::-1], np.asfortranarray(image), image / 255, image.astype(">u2") * 257])


def odd_options(rng, method):
    """Return some of a method's options, at or between their limits."""
    options = {}
    for option in METHODS[method].options:
        if option.kind in (int, float):
            high = min(option.high, 40)
            choices = [option.low, high, option.kind(rng.uniform(option.low, high))]
        else:
            choices = option.words or [False, True]
        if rng.random() < 0.4:
            options[option.name] = pick(rng, choices)
    return options


def odd_points(rng, dimensions):
    """Return points, their scale, and weights."""
    count, scale = pick(rng, [1, 2, 3, 17, 60]), pick(rng, SCALES)
    points = rng.uniform(pick(rng, [-1, 0.9]), 1, (count, dimensions)).round(pick(rng, [0, 1, 9])) * scale
    weights = rng.random(count) ** pick(rng, [0, 1, 200]) * (rng.random(count) < pick(rng, [0.6, 1]))
    return points, scale, pick(rng, [None, weights * pick(rng, SCALES)])


@pytest.mark.parametrize("style", ["regions", "poster", "tones"])
def test_segment_cut_and_save(style, attempt, tmp_path):
    made = 0
    for rng in seeds(24):
        image, method = odd_image(rng), pick(rng, list(METHODS))
        settings = odd_options(rng, method) | {
            "segments": pick(rng, [None, 1, 3, 10**9]),
            "spatial_bandwidth": pick(rng, [None, None, 0.001, 100, np.inf]),
            "range_bandwidth": pick(rng, [None, None, 0.5, 1000, "auto"]),
            "smooth": pick(rng, [0, 1, 3]),
            "smooth_radius": pick(rng, [None, 2, 20]),
            "stretch": pick(rng, [False, True]),
        }
        image = image[:9, :40] if method in ("exact", "hmac") or "kmodes" in method else image
        if result := attempt(segmenter.segment, image, style=style, method=method, **settings):
            made += 1
            for one in (result, result.cut(2)):
                check(one, image.shape, islands=image.shape[2] == 4)
            assert segmenter.save_result(result.cut(6), tmp_path, exports="all")
    assert made > 15


@pytest.fixture
def noisy_tokens(monkeypatch):
    """Noise stands in for the encoder, which has no kernel of ours."""

    def encode(picture, tokens=None):
        grid, rng = encoder.grid_shape(picture.shape, 60), np.random.default_rng(0)
        return encoder.Tokens(rng.random((*grid, 4, 384), np.float32), rng.random((*grid, 6), np.float32))

    monkeypatch.setattr(encoder, "session", lambda: None)
    monkeypatch.setattr(encoder, "encode", encode)
    monkeypatch.setattr(weights, "is_present", lambda: True)


def test_classes(attempt, noisy_tokens, tmp_path):
    for rng in seeds(30):
        image, other, count = odd_image(rng), odd_image(rng), pick(rng, [2, 2, 3, 9])
        marks = rng.integers(1, count + 1, image.shape[:2]) * (rng.random(image.shape[:2]) < pick(rng, [0.2, 1]))
        if classifier := attempt(segmenter.teach, [(image, marks)], features=pick(rng, ["basic", "deep"])):
            classifier = segmenter.load_classifier(classifier.save(tmp_path / "odd.classes"))
            for one in (image, other):
                if result := attempt(classifier.classify, one):
                    assert result.labels.shape == one.shape[:2]
                    assert (np.bincount(result.labels.ravel(), minlength=result.count + 1)[1:] == result.areas).all()
                    assert one.shape[2] == 4 or result.labels.all()
                    assert segmenter.save_result(result, tmp_path, exports="svg,csv,mode")


def test_deep_regions(attempt, noisy_tokens):
    for rng in seeds(40):
        image, spatial = odd_image(rng), pick(rng, [None, None, 0.001, np.inf])
        if result := attempt(segmenter.segment, image, features="deep", spatial_bandwidth=spatial):
            for one in (result, result.cut(2)):
                check(one, image.shape, islands=image.shape[2] == 4)


def test_wide_colours():
    color = np.random.default_rng(0).integers(0, 256, (7, 9, 3), np.uint8)
    assert matrices.convert(color, matrices.light_tables(profile_of(PRIMARIES[9]))).shape == (7, 9, 3)


def test_cut_outs(attempt):
    made = collections.Counter()
    for rng in seeds(30):
        image = odd_image(rng)
        height, width = shape = image.shape[:2]
        marks = rng.choice(3, shape, p=pick(rng, [(0.98, 0.01, 0.01), (0, 0.5, 0.5), (0.5, 0.5, 0), (0, 0, 1)]))
        points = rng.uniform(0, (width, height), (2, 2))
        box = *rng.integers(-3, (width, height)), *rng.integers(1, 90, 2)
        given = pick(rng, [{"marks": marks}, {"box": box}, {"keep": points[:1], "drop": points[1:]}, {"drop": points}])
        if cut := attempt(segmenter.cut_out, image, **given):
            made[next(iter(given))] += 1
            assert (cut.mask.shape, cut.alpha.dtype, cut.rgba.shape) == (shape, np.uint8, (*shape, 4))
            if "marks" in given:
                assert not cut.alpha[marks == 2].any()
                assert image.shape[2] == 4 or cut.mask[marks == 1].all()
    assert made.total() > 20
    assert set(made) == {"marks", "box", "keep", "drop"}


def test_subjects(attempt, model):
    for rng in seeds(6):
        image = odd_image(rng)
        points = rng.uniform(0, image.shape[1::-1], (2, 2))
        given = pick(rng, [{}, {"keep": points[:1], "drop": points[1:]}, {"fill_holes": True}])
        if cut := attempt(segmenter.cut_out, image, subject=True, **given):
            assert cut.rgba.shape == (*image.shape[:2], 4)
            assert 0 <= cut.doubt <= 1


def test_shapes_and_their_files(attempt, tmp_path):
    made = 0
    for rng in seeds(24):
        image, paints = odd_image(rng), rng.integers(0, 256, (pick(rng, [1, 2, 9]), 3)).tolist()
        colors = pick(rng, [{}, {"segments": 1}, {"segments": 3}, {"segments": 20}, {"palette": paints}])
        if result := attempt(
            segmenter.segment,
            image,
            style="shapes",
            detail=pick(rng, [0, 0.5, 1]),
            emphasis=rng.random() < 0.5,
            **colors,
        ):
            assert (np.bincount(result.labels.ravel(), minlength=result.count + 1)[1:] == result.areas).all()
            assert segmenter.save_result(result, tmp_path, exports="svg,layers,csv,masks")
            made += bool(attempt(segmenter.save_result, result, tmp_path, exports="numbers", page="90x260mm"))
    assert made > 10


def test_simplified_values(attempt):
    for rng in seeds(24):
        image, tones = odd_image(rng), pick(rng, [{}, {"segments": 2}, {"segments": 300}, {"cuts": [1, 50, 99]}])
        if result := attempt(segmenter.segment, image, style="tones", simplify=pick(rng, [1e-9, 0.5, 1]), **tones):
            check(result, image.shape)


def test_edited_labels_are_saved_as_they_stand(attempt, tmp_path):
    made = 0
    for rng in seeds(40):
        result = attempt(segmenter.segment, odd_image(rng), style=pick(rng, ["regions", "poster"]), segments=4)
        if not result:
            continue
        made += 1
        for _ in range(rng.integers(1, 4)):
            part = rng.random(result.labels.shape) < pick(rng, [0.02, 0.5, 1])
            result.labels[part] = pick(rng, [0, 1, 2, 255, 70_000, -1, 2**31 - 1, -(2**31)])
        exports = "segmented,json,mean,mode,outlines,colors,tiff,npy,masks,cutouts,svg,csv,layers"
        segmenter.save_result(result, tmp_path, exports=exports)
        rows = csv.DictReader((tmp_path / "image.csv").read_text().splitlines())
        numbers, areas = np.unique(result.labels[result.labels != 0], return_counts=True)
        assert [(int(row["label"]), int(row["area"])) for row in rows] == list(zip(numbers, areas, strict=True))
        assert (np.load(tmp_path / "image.labels.npy") == result.labels).all()
        check(result.cut(3), result.labels.shape, islands=True)
    assert made > 30


def test_replaced_fields_are_saved_or_refused(attempt, photo, tmp_path):
    result = segmenter.segment(photo[:30, :40], segments=4)
    outcomes = set()
    for name in ("labels", "areas", "mean_colors"):
        array = getattr(result, name)
        for odd in (array[:2], array.T, array[::-1], array * 1e12, array.astype(np.int64) << 40, array > 1, array[0]):
            changed = dataclasses.replace(result, **{name: np.atleast_1d(odd)})
            outcomes.add(attempt(segmenter.save_result, changed, tmp_path, exports="all") is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("method", METHODS)
def test_cluster(method, attempt):
    made = 0
    for rng in seeds(120):
        points, scale, weights = odd_points(rng, pick(rng, [1, 2, 5, 6]))
        shape = pick(rng, [(), (), points.shape[1], (len(points), 1) if method == "exact" else ()])
        bandwidth = scale * rng.random(shape) ** pick(rng, [1, 1, 12]) * pick(rng, [1, 0.1, 1e-5])
        options = odd_options(rng, method)
        found = attempt(modes.cluster, points, bandwidth, method, weights, trajectories=3, **options)
        if found:
            made += 1
            assert sorted(set(found.labels)) == list(range(len(found.modes)))
            assert found.weights.sum() == pytest.approx(len(points) if weights is None else weights.sum())
            assert all(np.isfinite(array).all() for array in (found.modes, *found.trajectories))
            if method == "hmac" or found.hierarchy:
                assert np.allclose(found.hierarchy.memberships.sum(axis=1), 1)
                assert np.isfinite(found.hierarchy.separability).all()
                assert found.hierarchy.ridgeline(0, len(found.modes) - 1)[1].max() == 1
            if method == "laplacian_kmodes" or found.memberships is not None:
                assert np.allclose(found.memberships.sum(axis=1), 1)
    assert made > 40


def test_the_other_functions_on_points(attempt):
    made = 0
    for rng in seeds(60):
        points, scale, weights = odd_points(rng, pick(rng, [2, 3, 6]))
        bandwidth = scale * pick(rng, [1, 0.1, 1e-5])
        moved = attempt(modes.manifold_blurring, points, bandwidth, pick(rng, [0, 1, 2]), weights, neighbours=4)
        assert moved is None or (moved.shape == points.shape and np.isfinite(moved).all())
        answers = attempt(modes.conditional_modes, points[:, 0], points, points[0, 0], bandwidth, bandwidth, weights)
        assert answers is None or np.isfinite(answers).all()
        if abs(points).max() < 1e200 and (model := attempt(modes.MeanShift(bandwidth).fit, points, None, weights)):
            made += 1
            assert 0 <= model.predict(points[::-1] * pick(rng, [1, -3])).max() < len(model.cluster_centers_)
    assert made > 20


def test_other_metrics_significance_and_neighbours(attempt):
    made = 0
    for rng in seeds(40):
        points, scale, weights = odd_points(rng, pick(rng, [1, 2, 3]))
        bandwidth = scale * pick(rng, [1, 0.1, 1e-5])
        distances = abs(points[:, None] / 2 - points / 2).max(axis=2)
        for found in (
            attempt(
                modes.cluster, points, pick(rng, [1e-5, 0.3, 3]), "exact", weights, metric="cosine", trajectories=2
            ),
            attempt(modes.cluster, distances, bandwidth, "medoid", weights, metric="precomputed", trajectories=2),
        ):
            made += bool(found)
            assert not found or (
                sorted(set(found.labels)) == [*range(len(found.modes))] and np.isfinite(found.modes).all()
            )
        tested = attempt(modes.significant_features, points, bandwidth, weights, grid=4)
        assert tested is None or not np.isnan(tested.shift).any()
        choice = attempt(modes.suggest_neighbours, points, bandwidth, weights, neighbours=[2, 5])
        assert choice is None or np.isfinite(choice.score).all()
        assert modes.track(rng.random((3, 9, 7)), (1, 1, 4, 20)).shape == (3, 4)
    assert made > 30


def test_flatten_and_soft_masks(attempt, tmp_path):
    made = 0
    for rng in seeds(20):
        image = odd_image(rng)
        flat = attempt(segmenter.flatten, image, pick(rng, [None, 0.001, 0.1, np.inf]), pick(rng, [None, 0.5, 1000]))
        if flat is not None:
            made += 1
            assert (flat.shape, flat.dtype) == ((*image.shape[:2], 3), np.uint8)
            result = segmenter.segment(image, style=pick(rng, ["regions", "tones"]), segments=3)
            assert len(segmenter.save_result(result, tmp_path, exports="memberships")) == result.count
    assert made > 12


def test_suggest_bandwidth(attempt):
    made = 0
    for rng in seeds(40):
        points, scale, weights = odd_points(rng, pick(rng, [1, 2]))
        bandwidths = pick(rng, [None, [scale / 10, scale / 2]])
        if choice := attempt(modes.suggest_bandwidth, points, "discretized", weights, bandwidths=bandwidths):
            made += 1
            assert 0 < choice.bandwidth < np.inf
            assert np.isfinite(choice.score).all()
    assert made > 15


def test_valleys(attempt):
    made = 0
    for rng in seeds(80):
        values, scale, weights = odd_points(rng, 1)
        count = pick(rng, [1, 2, 100])
        if split := attempt(modes.split_at_valleys, values, count, weights):
            made += 1
            assert split.labels.max() <= len(split.antimodes) == len(split.modes) - 1 < count
        critical = attempt(modes.critical_bandwidth, values, count, weights)
        assert critical is None or 0 <= critical < np.inf
        silverman = attempt(modes.mode_test, values, count, weights, resamples=2)
        within = {"interval": pick(rng, [None, (0, scale), (-scale, -scale / 2)]), "test": "excess_mass"}
        excess_mass = attempt(modes.mode_test, values, count, weights, resamples=2, **within)
        assert all(p is None or 0 <= p <= 1 for p in (silverman, excess_mass))
        valleys = attempt(modes.antimodes, values, scale * pick(rng, [1e-200, 1e-3, 0.1, 1]), weights)
        assert valleys is None or np.isfinite(valleys).all()
    assert made > 30


def test_mode_filter():
    for rng in seeds(40):
        labels = rng.integers(-2, 3, odd_image(rng).shape[:2]).astype(pick(rng, [bool, np.int8, np.uint64, ">i4"]))
        filtered = segmenter.mode_filter(labels.T, pick(rng, [0, 1, 5]), radius=pick(rng, [1, 2, 20]))
        assert filtered.shape == labels.T.shape
        assert np.isin(filtered, labels).all()


def test_palettes(attempt, tmp_path):
    made = 0
    for rng in seeds(60):
        image = odd_image(rng)
        options = {
            "mask": pick(rng, [None, None, rng.random(image.shape[:2]) < 0.3]),
            "rect": pick(rng, [None, None, None, (0, 0, 1, 1), (1, 1, 4, 2)]),
        }
        count, method = pick(rng, [None, 1, 5, 40]), pick(rng, ["auto", "auto", "hmac", "kmodes"])
        steering = {"skip_white": rng.random() < 0.2, "skip_black": rng.random() < 0.2}
        steering |= {
            "trim": rng.random() < 0.5,
            "keep": pick(rng, [(), (), "#000"]),
            "drop": pick(rng, [(), (), "#fff"]),
        }
        common = attempt(segmenter.common_palette, [image, odd_image(rng)], count, method, **steering)
        assert common is None or sum(swatch.share for swatch in common) == pytest.approx(1)
        if palette := attempt(segmenter.extract_palette, image, count, method, **options, **steering):
            made += 1
            assert sum(swatch.share for swatch in palette) == pytest.approx(1)
            assert palette.label_map(image, **options).max() <= len(palette) <= (count or 256)
            assert palette.repaint(image).shape == image.shape[:2]
            segmenter.save_palette(palette, tmp_path / f"a{pick(rng, list(PALETTE_FORMATS))}", image=image)
    assert made > 30


@pytest.mark.skipif("NUMBA_BOUNDSCHECK" not in os.environ, reason="only the run by test_bounds.py has bounds checks on")
def test_the_bounds_checks_work():
    from segmenter.labels.components import relabel

    with pytest.raises(IndexError):
        relabel(np.int32([[5]]), np.arange(2))
