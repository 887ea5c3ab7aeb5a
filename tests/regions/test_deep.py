"""The stages of the deep merge tree against plain versions. Noise stands in for tokens, so they need no model."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from segmenter import Picture
from segmenter.features.deep import local
from segmenter.features.deep.encoder import Tokens
from segmenter.networks.dense import packed
from segmenter.regions.cost import Member
from segmenter.regions.deep import edge_features, embedding, objects
from segmenter.regions.deep.affinity import AFFINITY_FEATURES
from segmenter.regions.deep.means import with_deep_means
from segmenter.regions.deep.model import MODEL_FILE, load_model, model_text
from segmenter.regions.deep.tree import last_regions
from segmenter.regions.pair_features import PAIR_FEATURE_COUNT
from segmenter.settings.segmentation import make_settings
from segmenter.styles.superpixels import find_superpixels
from tests.regions.test_tree import all_features
from tests.support.plain import plain_outputs


@pytest.fixture(scope="module")
def tokens():
    rng = np.random.default_rng(0)
    return Tokens(rng.normal(1, 2, (7, 10, 4, 384)).astype(np.float32), rng.random((7, 10, 6), np.float32))


@pytest.fixture(scope="module")
def superpixels(photo):
    return find_superpixels(Picture(photo), make_settings({}))


@pytest.fixture(scope="module")
def graph(superpixels, tokens):
    maps = embedding.embed(tokens, load_model().head)
    return with_deep_means(superpixels.graph, superpixels.labels, superpixels.labels, maps)


def test_every_network_is_written_as_it_is_read():
    assert model_text(load_model()) == MODEL_FILE.read_text()


def test_the_head_gives_each_named_input_to_its_network(tokens):
    head, (rows, columns) = load_model().head, tokens.blocks.shape[:2]

    def inside(y, x):
        return min(max(y, 0), rows - 1), min(max(x, 0), columns - 1)

    def known_of(y, x):
        known = dict(zip(embedding.PROJECTED_FEATURES, projected[y, x], strict=True))
        for (side, (down, across)), block in itertools.product(local.SIDES.items(), range(4)):
            step = pdist([tokens.blocks[y, x, block], tokens.blocks[*inside(y + down, x + across), block]], "cosine")
            known[f"block {3 * block + 3}: step {side}"] = np.log(step[0] + 0.03) + 1.5
        return known | {f"attention {i}": np.log(value + 0.1) for i, value in enumerate(tokens.attention[y, x])}

    projected = plain_outputs(head.projection, tokens.blocks.reshape(rows, columns, -1))
    maps = embedding.embed(tokens, head)
    for y, x in [(0, 0), (3, 4), (6, 9)]:
        around = {(v - 1, u - 1): known_of(*inside(y + v - 1, x + u - 1)) for v, u in np.ndindex(3, 3)}
        named = {f"{v:+} {u:+} {name}": value for (v, u), known in around.items() for name, value in known.items()}
        outputs = plain_outputs(head.window, np.array([named[name] for name in embedding.WINDOW_FEATURES]))
        chances = 1 / (1 + np.exp(-outputs[64:].reshape(4, 4)))
        np.testing.assert_allclose(maps.borders[4 * y : 4 * y + 4, 4 * x : 4 * x + 4], chances, atol=1e-3)
    corner = outputs[3:64:4] + plain_outputs(head.smooth_part, projected[-1, -1])
    np.testing.assert_allclose(maps.embedding[-1, -1], corner / np.linalg.norm(corner), atol=1e-3)


def test_a_constant_map_has_that_mean_in_regions_and_along_edges(superpixels):
    maps = embedding.Maps(np.full((6, 8, 4), 0.5, np.float32), np.full((12, 16), 0.3, np.float32))
    graph = with_deep_means(superpixels.graph, superpixels.labels, superpixels.labels, maps)
    np.testing.assert_allclose(graph.region_means[1:, edge_features.INNER_BORDERS], 0.3, rtol=1e-3)
    np.testing.assert_allclose(graph.region_means[1:, edge_features.EMBEDDING :], 0.5, rtol=1e-3)
    assert graph.edge_means[:, edge_features.BORDER :] == pytest.approx(np.tile([0.3, 0], (len(graph.ends), 1)), 1e-3)


def test_deep_edge_features_have_their_names(superpixels, graph):
    floors = edge_features.DEEP_PAIR_FEATURES
    rows = all_features(graph, superpixels.backdrop, Member(packed(load_model().merging[0])))[0]
    found = dict(zip(floors, rows[:, PAIR_FEATURE_COUNT:].T, strict=False))
    a, b = np.take_along_axis(graph.ends, graph.areas[graph.ends].argsort(axis=1, kind="stable"), axis=1).T
    points = graph.region_means[:, edge_features.EMBEDDING :]
    expected = {
        "distance of embeddings": cdist(points, points, "sqeuclidean")[a, b],
        "angle of embeddings": cdist(points, points, "cosine")[a, b],
        "smaller: spread of its embedding": 1 - np.square(points[a]).sum(axis=1),
        "larger: borders within": graph.region_means[b, edge_features.INNER_BORDERS],
        "chance of a border": graph.edge_means[:, edge_features.BORDER],
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], np.log(values + floors[name]), atol=2e-3, err_msg=name)


def test_affinity_features_have_their_names(superpixels, graph, tokens):
    members = [Member(packed(network)) for network in load_model().merging]
    last = last_regions(graph, superpixels.backdrop, superpixels.labels, tokens, members)
    found, rest = dict(zip(AFFINITY_FEATURES, last.features.T, strict=True)), last.early.rest
    regions = last.of_superpixel[superpixels.labels]
    np.testing.assert_allclose(np.bincount(regions.ravel())[1:] / regions.size, rest.areas, rtol=1e-3)
    pairs = np.transpose(np.triu_indices(len(rest.areas), 1))
    assert sorted(pairs[found["touching"] > 0].tolist()) == sorted(np.sort(rest.ends).tolist())
    np.testing.assert_allclose(found["lesser area"], np.log(rest.areas[pairs].min(axis=1) + 1e-4), atol=1e-4)
    enlarged = tokens.blocks[:, :, 3].repeat(20, axis=0).repeat(21, axis=1)
    means = np.array([enlarged[regions == region].mean(axis=0) for region in range(1, regions.max() + 1)])
    centred = means - rest.areas @ means
    for kind, points in (("angle", means), ("centred angle", centred)):
        np.testing.assert_allclose(found[f"block 12: {kind}"], np.log(pdist(points, "cosine") + 0.02), atol=2e-3)


def noisy_groups(seed):
    rng = np.random.default_rng(seed)
    groups = rng.integers(4, size=40)
    noise = np.triu(rng.uniform(0, 0.5, (40, 40)) + 0.4 * (rng.random((40, 40)) < 0.05), 1)
    return groups, abs((groups[:, None] == groups) - noise - noise.T), rng.uniform(0.5, 2, 40)


@pytest.mark.parametrize("seed", range(3))
def test_objects_meet_where_plain_blurring_mean_shift_has_them_meet(seed):
    groups, affinities, areas = noisy_groups(seed)
    ends, weights = np.transpose(np.triu_indices(40, 1)), areas**objects.AREA_POWER
    points, expected = objects.affinity_space(affinities, weights).astype(float), np.full(len(ends), np.inf)
    for bandwidth in objects.BANDWIDTHS:
        kernel = weights * np.exp(-0.5 * cdist(points, points, "sqeuclidean") / bandwidth**2)
        points = kernel @ points / kernel.sum(axis=1, keepdims=True)
        expected = np.minimum(expected, np.where(pdist(points) < objects.MET * bandwidth, bandwidth, np.inf))
    found = objects.meeting_bandwidths(affinities, areas, ends)
    np.testing.assert_allclose(found, expected, rtol=0.11)
    alike = groups[ends[:, 0]] == groups[ends[:, 1]]
    assert found[alike].max() < found[~alike].min(), "A few wrong affinities must not spoil an object."
