"""What every method promises, and each fast path against a plain version."""

import logging
import math
import tracemalloc

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import entropy

import segmenter
from segmenter import modes
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.modes.cloud import make_cloud
from segmenter.modes.entropic import entropic_widths
from segmenter.settings.methods import METHODS
from tests.support import plain
from tests.support.checks import check
from tests.support.scenes import agreement, blobs, flat_shapes, stripes

EACH = pytest.mark.parametrize("method", METHODS)


def cluster(points, bandwidth, method, count=4, **more):
    return modes.cluster(points, bandwidth, method, **({"clusters": count} if "kmodes" in method else {}), **more)


def overlapping(seed, dimensions=2):
    return blobs(seed, count=5, dimensions=dimensions, spread=2.2)[0]


@EACH
@pytest.mark.parametrize("dimensions", [1, 2, 5, 9])
def test_finds_plain_clusters(method, dimensions):
    points, truth = blobs(dimensions, dimensions=dimensions, spread=0.9 / dimensions**0.5)
    found = cluster(points, 1.5, method)
    assert (found.labels == 3 - truth).all()
    assert found.weights.tolist() == [81, 74, 67, 60]
    assert np.abs(found.modes - [points[truth == k].mean(axis=0) for k in (3, 2, 1, 0)]).max() < 1.2


@EACH
@pytest.mark.parametrize("seed", range(3))
def test_weight_two_is_a_point_twice_in_any_order(method, seed):
    points, rng = overlapping(seed), np.random.default_rng(seed)
    weights = rng.integers(0, 4, len(points))
    repeated = rng.permutation(np.repeat(np.arange(len(points)), weights))
    weighted, plainly = cluster(points, 1.2, method, weights=weights), cluster(points[repeated], 1.2, method)
    assert (weighted.labels[repeated] == plainly.labels).all()
    np.testing.assert_allclose(weighted.modes, plainly.modes)
    np.testing.assert_allclose(weighted.weights, plainly.weights)


@EACH
@pytest.mark.parametrize("seed", range(3))
def test_shifting_and_scaling_the_data_moves_the_modes(method, seed):
    points = overlapping(seed, 3)
    before, after = cluster(points, 1.5, method), cluster(points * [1, 8, 64] + 1e7, [1.5, 12, 96], method)
    assert agreement(before.labels, after.labels) > 0.99
    np.testing.assert_allclose(before.modes, (after.modes - 1e7) / [1, 8, 64], atol=0.02)


@EACH
def test_threads_do_not_matter(method, monkeypatch):
    points, results = blobs(0, size=600, dimensions=3, spread=2.5)[0], []
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        results.append(cluster(points, 1.0, method))
    assert (results[0].labels == results[1].labels).all()
    assert (results[0].modes == results[1].modes).all()


@EACH
@pytest.mark.filterwarnings("ignore:Found only 1")
def test_one_point_and_equal_points(method):
    for points in ([[3.0, 4.0]], [[3.0, 4.0]] * 5):
        found = cluster(points, 1, method, trajectories=True)
        assert (found.labels.tolist(), found.modes.tolist()) == ([0] * len(points), [[3, 4]])


@EACH
def test_trajectories_lead_from_the_points_to_their_modes(method):
    points, _ = blobs(2)
    found = cluster(points, 1.5, method, trajectories=True)
    np.testing.assert_allclose([path[0] for path in found.trajectories], points, atol=1e-4)
    np.testing.assert_allclose([path[-1] for path in found.trajectories], found.modes[found.labels], atol=0.8)
    assert found.iterations > 0
    assert len(cluster(points, 1.5, method, trajectories=7).trajectories) == 7


@pytest.mark.parametrize("method", ["exact", "modified"])
@pytest.mark.parametrize("seed", range(3))
def test_density_never_falls_along_a_trajectory(method, seed):
    points = overlapping(seed, 2 + seed)
    paths = modes.cluster(points, 1.3, method, trajectories=40).trajectories
    assert max(map(len, paths)) > 1
    for path in paths:
        heights = plain.mean_shift_step(path, points, 1.0, 1.3)[1]
        assert (np.diff(heights) > -1e-5 * heights[1:]).all()


@pytest.mark.parametrize("seed", range(4))
def test_exact_labels_by_basin(seed):
    points = overlapping(seed)
    found, (labels, ends) = modes.cluster(points, 1.1), plain.mean_shift(points, 1.1)
    assert agreement(found.labels, labels) == 1
    np.testing.assert_allclose(found.modes[found.labels], ends, atol=0.01)
    assert (cdist(points, found.modes).argmin(axis=1) != found.labels).any()


def test_exact_with_the_epanechnikov_kernel():
    points = overlapping(1)
    found = modes.cluster(points, 3.0, kernel="epanechnikov", trajectories=True)
    ends = plain.mean_shift(points, 3.0, reach=1, flat=True)[1]
    np.testing.assert_allclose([path[-1] for path in found.trajectories], ends, atol=1e-3)


def test_exact_with_a_bandwidth_for_each_point():
    points = overlapping(2)
    bandwidths = np.sort(cdist(points, points), axis=1)[:, 25]
    found, (labels, ends) = modes.cluster(points, bandwidths), plain.mean_shift(points, bandwidths)
    assert agreement(found.labels, labels) == 1
    np.testing.assert_allclose(found.modes[found.labels], ends, atol=0.02)


@pytest.mark.parametrize(
    ("method", "control"), [("mopup", "tube_radius"), ("discretized", "cell_size"), ("agglomerative", "cover")]
)
def test_controls_trade_steps_for_agreement(method, control):
    points = blobs(3, size=400, spread=2.4)[0]
    exact = modes.cluster(points, 1.5)
    fine, usual = (modes.cluster(points, 1.5, method, **{control: value}) for value in (0.02, None))
    assert agreement(fine.labels, exact.labels) > 0.998
    assert agreement(usual.labels, exact.labels) > 0.95
    assert usual.iterations < fine.iterations < exact.iterations


@pytest.mark.parametrize("seed", range(3))
def test_modified_follows_the_plain_pointers(seed):
    points = overlapping(seed)
    pointers = cdist(plain.mean_shift_step(points, points, 1.0, 1.2)[0], points).argmin(axis=1)
    ends = np.arange(len(points))
    for _ in points:
        ends = pointers[ends]
    found = modes.cluster(points, 1.2, "modified", trajectories=True)
    np.testing.assert_allclose([path[-1] for path in found.trajectories], points[ends], atol=1e-4)
    assert np.linalg.norm(found.modes[found.labels] - points[ends], axis=1).max() <= 1.2
    assert modes.cluster(points, 1.2, "modified", min_cluster_size=20).weights.min() >= 20


@pytest.mark.parametrize("count", [1, 3, 11, 80])
def test_kmodes_gives_k_modes_of_their_own_clusters(count):
    points = overlapping(0)
    found = modes.cluster(points, 1.0, "kmodes", clusters=count)
    assert len(found.modes) == count
    assert (cdist(points, found.modes).argmin(axis=1) == found.labels).all()
    for k, mode in enumerate(found.modes):
        np.testing.assert_allclose(
            plain.mean_shift_step(mode[None], points[found.labels == k], 1.0, 1.0)[0][0], mode, atol=0.01
        )


@pytest.mark.parametrize("method", [name for name in METHODS if name != "exact"])
def test_memory_is_linear_in_the_points(method):
    points = blobs(0, count=40, size=400, dimensions=3)[0]
    cluster(points[:500], 1.0, method)
    tracemalloc.start()
    cluster(points, 1.0, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(points)


@EACH
@pytest.mark.parametrize("style", ["regions", "poster"])
def test_every_method_segments_images(method, style):
    image, truth = flat_shapes(60, 80, 1, noise=2, count=4)
    reach = 1 if "kmodes" in method and style == "poster" else None  # Its convex clusters would split a wide ground.
    result = segmenter.segment(
        image, method=method, style=style, segments=5, spatial_bandwidth=reach, range_bandwidth=6
    )
    check(result, image.shape)
    assert result.count == 5
    assert agreement(result.labels, truth) > 0.98


@pytest.mark.parametrize("style", ["regions", "poster"])
def test_discretized_cells_do_not_cross_an_edge(style):
    image = stripes([(60, 60, 60), (150, 150, 150)], [53, 48], height=70)
    labels = segmenter.segment(image, method="discretized", style=style, cell_size=2, smooth=0).labels
    assert not set(labels[:, :53].ravel()) & set(labels[:, 53:].ravel())


def test_exact_on_an_image_climbs_from_every_pixel_and_states_its_time(photo, caplog):
    image = np.ascontiguousarray(photo[::6, ::6])
    y, x = np.indices(image.shape[:2]) / (0.15 * 35)
    expected = plain.mean_shift(np.dstack([x, y, image_to_lab(image) / 10]).reshape(-1, 5), 1.0)[0]
    with caplog.at_level(logging.INFO, "segmenter"):
        result = segmenter.segment(
            image, method="exact", style="poster", spatial_bandwidth=0.15, range_bandwidth=10, smooth=0
        )
    assert agreement(result.labels, expected) == 1
    assert "seconds" in caplog.text


def test_exact_can_be_cancelled_and_labels_a_large_image(photo):
    def cancel(fraction, message):
        if "will take" in message:
            raise segmenter.Cancelled

    with pytest.raises(segmenter.Cancelled):
        segmenter.segment(photo, method="exact", style="poster", progress=cancel)
    large = stripes([(200, 30, 30), (20, 20, 120)], [700, 301], height=600)
    assert segmenter.segment(large, method="exact", style="poster", spatial_bandwidth=math.inf).areas.tolist() == [
        420_000,
        180_600,
    ]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"points": []}, "empty"),
        ({"points": [[1, np.nan]]}, "NaN"),
        ({"points": [[1, 2], [3]]}, "rows of one length"),
        ({"points": [["a"]]}, "real numbers"),
        ({"points": np.zeros((2, 2, 2))}, "shape"),
        ({"weights": [1, 2]}, "one for each"),
        ({"weights": [1, -1, 1]}, "negative"),
        ({"weights": [0, 0, 0]}, "zero"),
        ({"bandwidth": 0}, "above 0"),
        ({"bandwidth": 1e-12}, "million"),
        ({"bandwidth": [1, 2, 3, 4]}, "shape"),
        ({"bandwidth": [1, 2, 3], "method": "mopup"}, "Use the method exact"),
        ({"method": "blurring", "local_mean": True}, "needs a number of neighbours"),
        ({"method": "mop-up"}, "Did you mean 'mopup'"),
        ({"newton": True, "kernel": "epanechnikov"}, "smooth density"),
        ({"perplexity": 2, "bandwidth": [1, 2, 3]}, "each point itself"),
        ({"tube_radius": 1}, "belongs to mopup"),
        ({"method": "mopup", "tube_radius": -1}, "from 0.01 to 3"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        modes.cluster(**{"points": [[0, 0], [1, 1], [5, 5]], "bandwidth": 1} | arguments)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight", [1e-310, 1e-40, 1e300])
def test_the_unit_of_the_weights_does_not_matter(method, weight):
    points = blobs(0)[0]
    weighted = modes.cluster(points, 1, method, np.full(len(points), weight))
    assert (weighted.labels == modes.cluster(points, 1, method).labels).all()


def test_a_weightless_point_takes_the_nearest_label_in_bandwidths():
    assert modes.cluster([[0, 0], [5, 100], [0.1, 90]], [1, 1000], weights=[1, 1, 0]).labels.tolist() == [0, 1, 0]


@pytest.mark.parametrize(("method", "remedy"), [("hmac", "smaller bandwidth"), ("kmodes", "no more distinct points")])
def test_fewer_clusters_than_asked_for_get_a_note(method, remedy):
    with pytest.warns(segmenter.SegmenterWarning, match=f"only 2 of the 6 clusters.*{remedy}"):
        modes.cluster([0, 0, 9, 9], 1, method, clusters=6)


@pytest.mark.parametrize("method", ["mopup", "discretized", "agglomerative"])
def test_accelerated_paths_are_their_own_and_every_step_counts(method):
    points = overlapping(1)
    found, exact = (modes.cluster(points, 1.3, one, trajectories=True) for one in (method, "exact"))
    assert sum(map(len, found.trajectories)) < 0.8 * sum(map(len, exact.trajectories))
    assert (np.array([path[-1] for path in found.trajectories]) == found.modes[found.labels]).all()
    own_steps = np.mean([len(path) - 2 for path in found.trajectories])
    assert found.iterations > (1 if method == "agglomerative" else 1 + own_steps)


def test_modified_climbs_on_images(photo):
    settings = {"style": "poster", "spatial_bandwidth": 0.1, "range_bandwidth": 8, "smooth": 0}
    basins, climbed = (segmenter.segment(photo, method=one, **settings) for one in ("discretized", "modified"))
    assert agreement(climbed.labels, basins.labels) > 0.85
    assert segmenter.segment(photo, method="modified", climb=False, **settings).count > 3 * climbed.count


@pytest.mark.parametrize("seed", range(3))
def test_medoid_shift_matches_its_matrix_form(seed):
    points = overlapping(seed)
    places, weights = np.arange(len(points)), np.ones(len(points))
    for _ in range(20):
        squared = cdist(points, points, "sqeuclidean")
        pointers = (squared @ (weights[:, None] * np.exp(-squared / (2 * 1.2**2)))).argmin(axis=0)
        for _ in range(9):
            pointers = pointers[pointers]
        roots, trees = np.unique(pointers, return_inverse=True)
        points, weights, places = points[roots], np.bincount(trees, weights), trees[places]
    found = modes.cluster(overlapping(seed), 1.2, "medoid", trajectories=True)
    np.testing.assert_allclose([path[-1] for path in found.trajectories], points[places], atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_newton_reaches_the_same_modes_in_fewer_steps(seed):
    points = overlapping(seed, 2 + seed)
    usual, newton = (modes.cluster(points, 1.4, newton=one, trajectories=True) for one in (False, True))
    assert agreement(usual.labels, newton.labels) > 0.99
    assert newton.iterations < 0.7 * usual.iterations
    np.testing.assert_allclose([path[-1] for path in newton.trajectories], newton.modes[newton.labels], atol=0.005)


def test_entropic_bandwidths_have_the_perplexity_and_part_dense_from_sparse():
    rng = np.random.default_rng(0)
    truth = np.arange(240) % 3
    points = rng.normal(size=(240, 2)) * np.c_[[0.05, 0.05, 2]][truth] + np.c_[[0, 0.6, 15]][truth]
    widths, widest = entropic_widths(make_cloud(points, np.ones(240), np.ones(2)), 40)
    pulls = np.exp(-cdist(points, points, "sqeuclidean") / (2 * (widest * widths[:, None]) ** 2)) * (1 - np.eye(240))
    np.testing.assert_allclose(np.exp(entropy(pulls, axis=1)), 40, rtol=1e-3)
    found = modes.cluster(points, 1, perplexity=40)
    assert agreement(found.labels, truth) == 1 > agreement(modes.cluster(points, 1).labels, truth)
    np.testing.assert_allclose(found.modes, modes.cluster(points, widest * widths).modes, atol=0.01)
