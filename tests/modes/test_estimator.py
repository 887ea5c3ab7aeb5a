import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.utils.estimator_checks import check_estimator

import segmenter
from segmenter import modes
from tests.support import plain
from tests.support.scenes import agreement, blobs


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_scikit_learns_own_checks():
    assert sum(one["status"] == "passed" for one in check_estimator(modes.MeanShift())) > 40


def test_new_points_go_by_their_basin():
    rng = np.random.default_rng(0)
    points = np.r_[rng.normal(size=(400, 2)) * [3, 0.6], rng.normal(size=(40, 2)) * 0.3 + [5, 4]]
    model, new = modes.MeanShift(1.2).fit(points), rng.uniform([-6, -2], [8, 6], (150, 2))
    ends = new
    for _ in range(500):
        ends = plain.mean_shift_step(ends, points, 1.0, 1.2)[0]
    assert (model.predict(new) == cdist(ends, model.cluster_centers_).argmin(axis=1)).all()
    assert (model.predict(new) != cdist(new, model.cluster_centers_).argmin(axis=1)).any()
    assert model.predict([[40, 1e4], [-1e3, 0]]).tolist() == [1, 0]


@pytest.mark.parametrize("method", ["discretized", "blurring"])
def test_pooling_many_points_changes_little(method):
    points = blobs(1, size=1500, spread=1.6)[0]
    weights = np.arange(len(points)) % 3
    model = modes.MeanShift(1.5, method).fit(points, sample_weight=weights)
    assert agreement(model.labels_, modes.cluster(points, 1.5, method, weights).labels) > 0.99
    assert (model.predict(points[::20] + 1e-3) == model.labels_[::20]).mean() > 0.99


@pytest.mark.parametrize("size", [400, 2000])
def test_fitted_points_are_predicted_as_they_were_labelled(size):
    points = blobs(2, size=size, spread=3)[0]
    model = modes.MeanShift(0.8).fit(points)
    assert (model.predict(points) == model.labels_).all()


@pytest.mark.parametrize(
    ("options", "points", "words"),
    [
        ({}, [[1, np.nan]], "Remove or replace"),
        ({"bandwidth": -1}, [[1, 2]], "above 0"),
        ({"method": "mop-up"}, [[1, 2]], "Did you mean 'mopup'"),
    ],
)
def test_errors_are_those_of_cluster(options, points, words):
    with pytest.raises(segmenter.SegmenterError, match=words) as caught:
        modes.MeanShift(**options).fit(points)
    assert isinstance(caught.value, ValueError)


def test_scikit_learn_is_optional():
    code = "import sys; sys.modules['sklearn'] = None; from segmenter.modes import *; "
    code += "print(MeanShift(1).fit([[0], [1], [9]]).predict([[8]]))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=300)
    assert done.stdout == "[1]\n", done.stderr
