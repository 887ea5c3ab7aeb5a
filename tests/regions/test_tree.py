"""Words, cues, merging and the jury, each against a plain version."""

import itertools
import json

import numba
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import cdist, squareform

import segmenter
from segmenter.features import textons as words
from segmenter.features.filters import find_cues
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.labels.components import join
from segmenter.regions import cost
from segmenter.regions import edges as links
from segmenter.regions import ensemble as jury
from segmenter.regions import pair_features as evidence
from segmenter.regions import region_features as contents
from segmenter.regions.adjacency import Graph
from segmenter.regions.merging import merge_neighbours
from segmenter.settings.segmentation import make_settings
from segmenter.styles.regions import find_superpixels
from tests.support.scenes import agreement, disc


@pytest.fixture(scope="module")
def superpixels(photo):
    return find_superpixels(Picture(photo[:50, 60:130].copy()), make_settings({"spatial_bandwidth": 0.06}))


@pytest.fixture(scope="module")
def juror(superpixels):
    return cost.load_model().jury_for(superpixels.backdrop)[0]


def contract(graph, groups):
    """Return the graph in which the superpixels of each group are one."""
    member = (groups == np.arange(len(groups))[:, None]) * graph.areas.astype(float)
    areas, borders = member.sum(axis=1), {}
    for (a, b), length, edge in zip(groups[graph.ends].tolist(), graph.lengths, graph.edges, strict=True):
        signs = np.where(np.arange(len(edge)) < links.STEPS, np.sign(b - a), 1)
        if a != b:
            borders[min(a, b), max(a, b)] = borders.get((min(a, b), max(a, b)), 0) + length * np.r_[1, signs * edge]
    ends, sums = np.array(list(borders), np.int32), np.array(list(borders.values()))
    along = sums[:, [0, *(1 + cue for cue in links.OUTLINE_CUES)]]
    outlines = np.column_stack([np.bincount(ends.ravel(), one.repeat(2), len(areas)) for one in along.T])
    means = member @ graph.contents / np.maximum(areas, 1e-12)[:, None]
    fields = [one.astype(np.float32, "C") for one in (areas, outlines, means, sums[:, 0], sums[:, 1:] / sums[:, :1])]
    return Graph(*fields[:3], ends, *fields[3:])


@numba.njit
def _judge_all(graph, backdrop, juror, traits, cues, costs):
    for region in range(len(traits)):
        evidence.measure_region(graph, backdrop, region, traits[region])
    for link in range(len(cues)):
        costs[link] = cost.link_cost(graph, backdrop, traits, link, juror, cues[link])


def judged(graph, backdrop, juror):
    """Return each link's cues by name, and its cost."""
    traits = np.empty((len(graph.areas), evidence.TRAIT_COUNT), np.float32)
    cues, costs = np.empty((len(graph.ends), cost.BUFFER), np.float32), np.empty(len(graph.ends))
    _judge_all(graph, backdrop, juror, traits, cues, costs)
    return dict(zip(evidence.CUES, cues.T, strict=False)), costs


def test_merging_matches_a_search_of_all_pairs(superpixels, juror):
    merged, groups = merge_neighbours(superpixels.graph, superpixels.backdrop, juror), np.arange(len(superpixels.areas))
    assert len(merged.pairs) == len(groups) - 2 > 20
    assert (np.diff(merged.heights) >= 0).all()
    for a, b in merged.pairs:
        graph = contract(superpixels.graph, groups)
        costs = judged(graph, superpixels.backdrop, juror)[1]
        (chosen,) = np.flatnonzero((graph.ends == sorted([groups[a], groups[b]])).all(axis=1))
        assert costs[chosen] <= costs.min() + 1e-2
        groups[groups == groups[b]] = groups[a]


def test_cues_have_their_names_and_the_network_is_the_stored_one(superpixels, juror):
    graph = superpixels.graph
    cues, costs = judged(graph, superpixels.backdrop, juror._replace(striking=1e9))
    a, b = np.take_along_axis(graph.ends, graph.areas[graph.ends].argsort(axis=1, kind="stable"), axis=1).T
    p, q = graph.contents[a], graph.contents[b]
    expected = {
        "one above the other": (abs(p - q)[:, contents.Y] + 0.025) / (abs(p - q)[:, contents.X] + 0.025),
        "a histograms": ((p - q) ** 2 / (p + q + 1e-6))[:, 16:32].sum(axis=1) / 2,
        "mean lightness": abs(p - q)[:, contents.MEAN_L],
        "texture step": abs(graph.edges[:, links.STEPS - 1]),
        "sharp lightness edge": graph.edges[:, links.SHARP],
        "surprise of colour words": graph.edges[:, links.SURPRISES],
        "smaller: area": graph.areas[a],
        "larger: grain": q[:, contents.GRAIN],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(cues[name], np.log(values + evidence.CUES[name]), atol=1e-3, err_msg=name)
    values = np.column_stack(list(cues.values()))
    for layer in (juror.first, juror.second):
        values = np.maximum(values @ layer[:-1] + layer[-1], 0)
    by_no_rule = (graph.areas[a] >= superpixels.backdrop.speck) & (graph.edges[:, links.SHARP] > cost.FAINT_EDGE)
    np.testing.assert_allclose(
        costs[by_no_rule], (values @ juror.output[:-1] + juror.output[-1])[by_no_rule], atol=1e-3
    )
    assert json.loads(cost.MODEL_FILE.read_text())["cues"] == list(evidence.CUES)


def test_a_verdict_is_the_chance_at_which_two_regions_meet(superpixels, juror):
    merged, apart = (work(superpixels.graph, superpixels.backdrop, juror) for work in (merge_neighbours, jury.verdict))
    for a, b in itertools.combinations(range(1, 12), 2):
        met = next(n for n in itertools.count() if np.ptp(join(merged.pairs[: n + 1], len(apart))[[a, b]]) == 0)
        assert apart[a, b] == pytest.approx(1 / (1 + np.exp(-max(merged.heights[met], -jury.SUREST))))


def test_consensus_is_average_linkage_where_all_regions_touch():
    apart = np.random.default_rng(0).uniform(0.1, 0.9, 36)
    ends = np.array(list(itertools.combinations(range(9), 2)), np.int32)
    _, heights = jury.consensus(Graph(np.ones(9), None, None, ends, None, None), squareform(apart))
    np.testing.assert_allclose(1 / (1 + np.exp(-heights)), np.unique(cophenet(linkage(apart, "average"))))


def test_words_are_the_nearest_centres_and_centres_sit_on_modes():
    rng = np.random.default_rng(0)
    peaks = 100 * np.mgrid[:4, :8].reshape(2, -1).T
    points = peaks[rng.integers(32, size=3001)] + rng.normal(size=(3001, 2))
    features = points.T.astype(np.float32, "C")
    centres = words.vocabulary(features)
    assert cdist(peaks, centres).min(axis=1).max() < 0.8
    assert (words.nearest_words(features, centres) == cdist(points, centres).argmin(axis=1)).all()


def test_affinities_and_contrasts_of_words():
    planes = np.random.default_rng(0).integers(0, 2, (2, 40, 60), np.uint8)
    planes[:, :, 30:] += 2
    together = words.affinities(planes[0], (1,), 1)
    assert (together[0, 1], together[0, 2]) == pytest.approx((2, 0.04), abs=0.15)
    shares = np.eye(words.WORDS)[planes[0]].reshape(20, 2, 30, 2, -1).mean(axis=(1, 3))
    shares = gaussian_filter(shares, 0.7, mode="nearest", radius=2, axes=(0, 1))
    left, right = shares[:, :-2], shares[:, 2:]
    expected = ((left - right) ** 2 / (left + right + 1e-6)).sum(axis=2) / 2
    np.testing.assert_allclose(words.side_contrasts(planes, 2, 1, 0.7)[0, :, 1:-1, 0], expected, atol=1e-4)


def test_contents_and_borders_are_means_over_pixels(photo):
    lab, labels = image_to_lab(photo), np.ones(photo.shape[:2], np.int32)
    labels[:, 100:] = 2
    cues = find_cues(lab, lab, 1)
    found = words.find_words(cues, 1)
    rows = contents.describe(labels, 3, lab, np.full(labels.shape, 255, np.uint8), cues, found)
    shares = np.bincount(found.words[0, :, :50].ravel(), minlength=words.WORDS) / found.words[0, :, :50].size
    np.testing.assert_allclose(rows[1, contents.WORD_SHARES :][: words.WORDS], shares, atol=1e-6)
    np.testing.assert_allclose(rows[1, contents.AFFINITIES :][: words.WORDS], shares @ found.affinities[0], rtol=1e-4)
    np.testing.assert_allclose(rows[2, contents.L_SQUARED], np.square(lab[:, 100:, 0], dtype=float).mean(), rtol=1e-5)
    for scale in (1, 3):
        border = links.link_superpixels(labels.repeat(scale, 0).repeat(scale, 1), 3, cues, found, 1)
        assert (border.ends.tolist(), border.lengths.tolist()) == ([[1, 2]], [scale * len(labels)])
        np.testing.assert_allclose(border.edges[0, links.SHARP], 2 * cues.sharp[:, 99:101, 0].mean(), rtol=1e-4)
        np.testing.assert_allclose(border.edges[0, 0], (cues.soft[:, 50, 0] - cues.soft[:, 48, 0]).mean(), rtol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_soft_thing_outlasts_the_strokes_around_it(seed):
    rng, (rows, columns) = np.random.default_rng(seed), np.indices((240, 360))
    strokes = gaussian_filter(rng.normal(size=rows.shape), (1, 5))
    sky = [70, 100, 150] + 22 * (strokes / strokes.std())[..., None]
    glow = np.exp(-((np.hypot(rows - 80, columns - 250) / 10) ** 3))[..., None]
    result = segmenter.segment((sky + glow * ([215, 200, 110] - sky)).clip(0, 255).astype(np.uint8))
    assert result.count < 6
    assert 100 < result.areas[result.labels[80, 250] - 1] < 1200


def test_the_result_says_which_bandwidth_auto_chose(photo, photo_file, cli, tmp_path):
    faint = segmenter.segment(photo // 16 + 100, range_bandwidth="auto")
    assert 1.5 <= faint.range_bandwidth < 6 == segmenter.segment(photo, range_bandwidth="auto").range_bandwidth
    assert "range bandwidth of 6" in cli("segment", photo_file, "-o", tmp_path, "--range-bandwidth", "auto").stderr
    assert json.loads((tmp_path / "photo.json").read_text())["chosen"] == {"range_bandwidth": 6}
    assert cli("segment", photo_file, "-o", tmp_path / "again", "--settings", tmp_path / "photo.json").exit_code == 0


def test_slack_leaves_the_joins_nearly_as_they_were(photo):
    superpixels = find_superpixels(Picture(photo), make_settings({}))
    juror, count = cost.load_model().jury_for(superpixels.backdrop)[0], len(superpixels.areas)
    exact, lazy = (
        join(merge_neighbours(superpixels.graph, superpixels.backdrop, juror, count - 80, slack=slack).pairs, count)
        for slack in (0, jury.SLACK)
    )
    assert exact.max() == lazy.max() == 79
    assert agreement(lazy[superpixels.labels].ravel(), exact[superpixels.labels].ravel()) > 0.85


@pytest.mark.parametrize("seed", range(4))
def test_noise_makes_few_regions_of_a_small_picture(seed):
    inside = disc((90, 120), (54, 45), 25) > 0.5
    noisy = 55 + 145 * inside + np.random.default_rng(seed).normal(0, 12, inside.shape)
    result = segmenter.segment(noisy.clip(0, 255).astype(np.uint8))
    assert result.count == 2
