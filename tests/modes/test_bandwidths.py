import math

import numpy as np
import pytest
from sklearn.metrics import calinski_harabasz_score, silhouette_score

import segmenter
from segmenter import modes
from tests.support.project import ROOT
from tests.support.scenes import blobs, ring, stripes, table


@pytest.mark.parametrize("seed", range(3))
def test_the_ring_gets_sixteen(seed):
    points = ring(seed)[0]
    assert len(modes.cluster(points, modes.suggest_bandwidth(points).bandwidth, "blurring").modes) == 16


@pytest.mark.parametrize("name", ["r15", "s1"])
def test_fifteen(data, name):
    points = table(data, name)[0]
    assert len(modes.cluster(points, modes.suggest_bandwidth(points).bandwidth, "blurring").modes) == 15


@pytest.mark.parametrize("method", ["blurring", "exact", "mopup"])
def test_the_curves_are_the_plain_criteria(method):
    points = blobs(0, spread=1.2)[0]
    choice = modes.suggest_bandwidth(points, method)
    assert choice.counts[choice.bandwidths == choice.bandwidth] == [4]
    assert set(choice.criteria) == {"f_statistic", "silhouette", "mode_distance", "concentration", "iterations"}
    for i in range(0, len(choice.bandwidths), 5):
        found = modes.cluster(points, choice.bandwidths[i], method)
        centroids = [points[found.labels == k].mean(axis=0) for k in range(len(found.modes))]
        assert (choice.counts[i], choice.criteria["iterations"][i]) == (len(found.modes), found.iterations)
        assert choice.criteria["f_statistic"][i] == pytest.approx(calinski_harabasz_score(points, found.labels))
        assert choice.criteria["silhouette"][i] == pytest.approx(silhouette_score(points, found.labels), abs=0.05)
        assert choice.criteria["mode_distance"][i] == pytest.approx(
            np.linalg.norm(found.modes - centroids, axis=1).sum()
        )


def test_the_choice_scales_with_the_data_and_many_points_are_pooled():
    points = blobs(1, size=2000)[0]
    choice = modes.suggest_bandwidth(points, bandwidths=[0.2, 0.4, 1, 2, 5])
    assert (
        modes.suggest_bandwidth(64 * points, bandwidths=[12.8, 25.6, 64, 128, 320]).bandwidth == 64 * choice.bandwidth
    )
    assert len(modes.cluster(points, choice.bandwidth, "blurring").modes) == 4


@pytest.mark.parametrize("points", [[[1, 2]], [5, 5, 5], [0, 1], [0, 0, 9, 9]])
def test_one_or_two_values_give_a_usable_choice(points):
    choice = modes.suggest_bandwidth(points)
    assert choice.bandwidth > 0
    assert np.isfinite([*choice.criteria.values(), choice.score]).all()


@pytest.mark.parametrize("style", ["regions", "poster", "tones"])
@pytest.mark.parametrize("colors", [[(9, 9, 9)], [(9, 9, 9), (200, 50, 50)]])
def test_auto_on_one_or_two_colours(colors, style):
    assert segmenter.segment(stripes(colors, 30), style=style, range_bandwidth="auto").count == len(colors)


def test_auto_finds_the_harbours_nine_pigments(cli, tmp_path):
    harbour = ROOT / "sample_images" / "harbour.jpg"
    result = segmenter.segment(harbour, style="poster", spatial_bandwidth=math.inf, range_bandwidth="auto")
    assert abs(result.count - 9) <= 1
    flags = "--style", "poster", "--spatial-bandwidth", "inf", "--range-bandwidth", "auto"
    assert f"{result.count} segments" in cli("segment", harbour, "-o", tmp_path, *flags).stderr
