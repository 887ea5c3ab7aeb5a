"""Features, merging and the ensemble, each against a plain version."""

import itertools
import json

import numba
import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.ndimage import gaussian_filter
from scipy.spatial.distance import squareform

import segmenter
from segmenter.features import textons
from segmenter.features.filters import filter_responses
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.labels.components import join
from segmenter.regions import cost, edges, ensemble, pair_features, region_means
from segmenter.regions.adjacency import Graph
from segmenter.regions.merging import merge_neighbours
from segmenter.settings.segmentation import make_settings
from segmenter.styles.superpixels import find_superpixels
from tests.support.scenes import agreement, disc


@pytest.fixture(scope="module")
def superpixels(photo):
    return find_superpixels(Picture(photo[:50, 60:130].copy()), make_settings({"spatial_bandwidth": 0.06}))


@pytest.fixture(scope="module")
def member(superpixels):
    return cost.load_ensemble(superpixels.backdrop.grey)[0]


def contract(graph, groups):
    """Return the graph in which the superpixels of each group are one."""
    member = (groups == np.arange(len(groups))[:, None]) * graph.areas.astype(float)
    areas, borders = member.sum(axis=1), {}
    for (a, b), length, gradient in zip(groups[graph.ends].tolist(), graph.lengths, graph.edge_means, strict=True):
        signs = np.where(np.arange(len(gradient)) < edges.STEPS, np.sign(b - a), 1)
        if a != b:
            borders[min(a, b), max(a, b)] = borders.get((min(a, b), max(a, b)), 0) + length * np.r_[1, signs * gradient]
    ends, sums = np.array(list(borders), np.int32), np.array(list(borders.values()))
    along = sums[:, [0, *(1 + feature for feature in edges.OUTLINE_MEANS)]]
    outlines = np.column_stack([np.bincount(ends.ravel(), one.repeat(2), len(areas)) for one in along.T])
    means = member @ graph.region_means / np.maximum(areas, 1e-12)[:, None]
    fields = [one.astype(np.float32, "C") for one in (areas, outlines, means, sums[:, 0], sums[:, 1:] / sums[:, :1])]
    return Graph(*fields[:3], ends, *fields[3:])


@numba.njit
def _judge_all(graph, backdrop, member, region_features, features, costs):
    for region in range(len(region_features)):
        pair_features.measure_region(graph, backdrop, region, region_features[region])
    for edge in range(len(features)):
        costs[edge] = cost.edge_cost(graph, backdrop, region_features, edge, member, features[edge])


def all_features(graph, backdrop, member):
    region_features = np.empty((len(graph.areas), pair_features.REGION_FEATURE_COUNT), np.float32)
    features, costs = np.empty((len(graph.ends), cost.BUFFER), np.float32), np.empty(len(graph.ends))
    _judge_all(graph, backdrop, member, region_features, features, costs)
    return features, costs


def judged(graph, backdrop, member):
    """Return each edge's features by name, and its cost."""
    features, costs = all_features(graph, backdrop, member)
    return dict(zip(pair_features.PAIR_FEATURES, features.T, strict=False)), costs


def test_merging_matches_a_search_of_all_pairs(superpixels, member):
    merged, groups = (
        merge_neighbours(superpixels.graph, superpixels.backdrop, member),
        np.arange(len(superpixels.areas)),
    )
    assert len(merged.pairs) == len(groups) - 2 > 20
    assert (np.diff(merged.heights) >= 0).all()
    for a, b in merged.pairs:
        graph = contract(superpixels.graph, groups)
        costs = judged(graph, superpixels.backdrop, member)[1]
        (chosen,) = np.flatnonzero((graph.ends == sorted([groups[a], groups[b]])).all(axis=1))
        assert costs[chosen] <= costs.min() + 1e-2
        groups[groups == groups[b]] = groups[a]


def test_features_have_their_names_and_the_network_is_the_stored_one(superpixels, member):
    graph = superpixels.graph
    features, costs = judged(graph, superpixels.backdrop, member._replace(striking=1e9))
    a, b = np.take_along_axis(graph.ends, graph.areas[graph.ends].argsort(axis=1, kind="stable"), axis=1).T
    p, q = graph.region_means[a], graph.region_means[b]
    expected = {
        "one above the other": (abs(p - q)[:, region_means.Y] + 0.025) / (abs(p - q)[:, region_means.X] + 0.025),
        "a histograms": ((p - q) ** 2 / (p + q + 1e-6))[:, 16:32].sum(axis=1) / 2,
        "mean lightness": abs(p - q)[:, region_means.MEAN_L],
        "texture step": abs(graph.edge_means[:, edges.STEPS - 1]),
        "sharp lightness gradient": graph.edge_means[:, edges.SHARP],
        "surprise of colour textons": graph.edge_means[:, edges.SURPRISES],
        "smaller: area": graph.areas[a],
        "larger: grain": q[:, region_means.GRAIN],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(
            features[name], np.log(values + pair_features.PAIR_FEATURES[name]), atol=1e-3, err_msg=name
        )
    values = np.column_stack(list(features.values()))
    *hidden, output = member.network[0].tolist()
    for layer in hidden:
        values = np.maximum(values @ layer[:-1] + layer[-1], 0)
    by_no_rule = (graph.areas[a] >= superpixels.backdrop.speck) & (
        graph.edge_means[:, edges.SHARP] > cost.FAINT_GRADIENT
    )
    np.testing.assert_allclose(costs[by_no_rule], (values @ output[:-1, 0] + output[-1])[by_no_rule], atol=1e-3)


def test_a_members_vote_is_the_chance_at_which_two_regions_meet(superpixels, member):
    merged = merge_neighbours(superpixels.graph, superpixels.backdrop, member)
    apart = ensemble.votes_of([cost.load_ensemble(False)[-1], member], superpixels.graph, superpixels.backdrop)[1]
    for a, b in itertools.combinations(range(1, 12), 2):
        met = next(n for n in itertools.count() if np.ptp(join(merged.pairs[: n + 1], len(apart))[[a, b]]) == 0)
        assert apart[a, b] == pytest.approx(1 / (1 + np.exp(-max(merged.heights[met], -ensemble.SUREST))))


def test_consensus_is_average_linkage_where_all_regions_touch():
    apart = np.random.default_rng(0).uniform(0.1, 0.9, 36)
    ends = np.array(list(itertools.combinations(range(9), 2)), np.int32)
    _, heights = ensemble.consensus(Graph(np.ones(9), None, None, ends, None, None), squareform(apart))
    np.testing.assert_allclose(1 / (1 + np.exp(-heights)), np.unique(cophenet(linkage(apart, "average"))))


def test_regions_and_borders_are_means_over_pixels(photo):
    lab, labels = image_to_lab(photo), np.ones(photo.shape[:2], np.int32)
    labels[:, 100:] = 2
    responses = filter_responses(lab, lab, 1)
    found = textons.find_textons(responses, 1)
    rows = region_means.describe(labels, 3, lab, np.full(labels.shape, 255, np.uint8), responses, found)
    shares = np.bincount(found.maps[0, :, :50].ravel(), minlength=textons.TEXTONS) / found.maps[0, :, :50].size
    np.testing.assert_allclose(rows[1, region_means.TEXTON_SHARES :][: textons.TEXTONS], shares, atol=1e-6)
    np.testing.assert_allclose(
        rows[1, region_means.AFFINITIES :][: textons.TEXTONS], shares @ found.affinities[0], rtol=1e-4
    )
    np.testing.assert_allclose(
        rows[2, region_means.L_SQUARED], np.square(lab[:, 100:, 0], dtype=float).mean(), rtol=1e-5
    )
    for scale in (1, 3):
        border = edges.find_edges(labels.repeat(scale, 0).repeat(scale, 1), 3, responses, found, 1)
        assert (border.ends.tolist(), border.lengths.tolist()) == ([[1, 2]], [scale * len(labels)])
        np.testing.assert_allclose(border.means[0, edges.SHARP], 2 * responses.sharp[:, 99:101, 0].mean(), rtol=1e-4)
        np.testing.assert_allclose(
            border.means[0, 0], (responses.soft[:, 50, 0] - responses.soft[:, 48, 0]).mean(), rtol=1e-3
        )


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
    member, count = cost.load_ensemble(superpixels.backdrop.grey)[0], len(superpixels.areas)
    exact, lazy = (
        join(merge_neighbours(superpixels.graph, superpixels.backdrop, member, count - 80, slack=slack).pairs, count)
        for slack in (0, ensemble.SLACK)
    )
    assert exact.max() == lazy.max() == 79
    assert agreement(lazy[superpixels.labels].ravel(), exact[superpixels.labels].ravel()) > 0.85


@pytest.mark.parametrize("seed", range(4))
def test_noise_makes_few_regions_of_a_small_picture(seed):
    inside = disc((90, 120), (54, 45), 25) > 0.5
    noisy = 55 + 145 * inside + np.random.default_rng(seed).normal(0, 12, inside.shape)
    result = segmenter.segment(noisy.clip(0, 255).astype(np.uint8))
    assert result.count == 2
