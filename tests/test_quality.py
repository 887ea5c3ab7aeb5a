"""Floors under the shipped networks, against people's work on photographs that did not train them.

Each floor leaves room for another run of the training, but not for a worse model. With a better one, raise it.
"""

import itertools

import numpy as np
import pytest
from bench import methods
from scoring import bsds, classes, cutouts, subjects

import segmenter

pytestmark = [pytest.mark.usefixtures("data"), pytest.mark.filterwarnings("ignore:.*no clear subject")]
PHOTOGRAPHS = np.s_[::3]
SUBJECTS = np.s_[3::6]
"""Subjects 0 to 2 and 12 to 14 of `val` are also in BSDS500 `train`, so the sample passes over them."""
CLICKS = 3


def test_regions_agree_with_peoples():
    """The scores are 0.646, 0.832 and 1.44. One network in place of the ensemble gives 0.620, 0.814 and 1.52."""
    found = bsds.score(lambda rgb: segmenter.segment(rgb).labels, "val", PHOTOGRAPHS)
    assert found.covering > 0.633
    assert found.rand > 0.822
    assert found.information < 1.48


def test_deep_regions_agree_better(model):
    """The scores are 0.704, 0.854 and 1.22. They move a little with the processor, since the encoder rounds."""
    found = bsds.score(lambda rgb: segmenter.segment(rgb, features="deep").labels, "val", PHOTOGRAPHS)
    assert found.covering > 0.69
    assert found.rand > 0.844
    assert found.information < 1.27


def selector(rgb, features):
    result = segmenter.segment(rgb, features=features)
    return lambda marks: segmenter.cut_out(result, marks=marks).mask


def overlaps_from_a_box_and_clicks(features):
    """Every mask in `cutouts` trained the networks, so these are from `subjects`."""
    from_a_box, from_clicks = [], []
    for rgb, mask in subjects.cases("val", SUBJECTS):
        select, truth = selector(rgb, features), mask * np.uint8(255)
        from_a_box.append(cutouts.overlap(select(cutouts.box_marks(truth)), truth))
        from_clicks += itertools.islice(cutouts.overlaps_by_click(select, truth), CLICKS)
    return np.mean(from_a_box), np.mean(from_clicks)


def test_cut_outs_agree_with_peoples_masks():
    """The overlaps are 0.864 and 0.849."""
    from_a_box, from_clicks = overlaps_from_a_box_and_clicks("basic")
    assert from_a_box > 0.84
    assert from_clicks > 0.82


def test_deep_cut_outs_agree_better(model):
    """The overlaps are 0.954 and 0.946, and that of the subject is 0.948."""
    from_a_box, from_clicks = overlaps_from_a_box_and_clicks("deep")
    assert from_a_box > 0.92
    assert from_clicks > 0.91
    assert subjects.score(lambda rgb: segmenter.cut_out(rgb, subject=True).mask, "val", SUBJECTS).overlap > 0.91


@pytest.mark.parametrize(("features", "floors"), [("basic", (0.77, 0.61)), ("deep", (0.86, 0.70))])
def test_classes_agree_with_peoples_labels(features, floors, data, request):
    if features == "deep":
        request.getfixturevalue("model")

    def teach(examples):
        classifier = segmenter.teach(examples, features=features)
        return lambda rgb: classifier.classify(rgb).labels

    for name, floor in zip(("cells", "weeds"), floors, strict=True):
        assert classes.score_set(teach, data / "classes" / name).overlap > floor


def test_small_posters_keep_the_basins_of_exact_mean_shift():
    """The worst has 96%. One that loses a mode has about 80%."""
    images = methods.sized(methods.photographs(methods.IMAGES)[:10])["240 x 160"]
    shares, _ = methods.measure(images, list(map(methods.reference, images)), method="mopup")
    assert shares.min() > 88
