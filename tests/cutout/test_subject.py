"""Cut-outs with deep features, and the subject."""

import warnings

import numpy as np
import pytest

import segmenter
from segmenter.features.deep import encoder
from tests.support.scenes import disc, laid_over, noisy, overlap, shaded_can

SHAPE, RED, PALE = (240, 320), (200, 50, 40), (235, 235, 225)
LEFT, RIGHT = disc(SHAPE, (95, 120), 55), disc(SHAPE, (235, 120), 50)
DISCS = noisy(laid_over(LEFT + RIGHT, RED, PALE), 2)


@pytest.fixture(scope="module")
def discs(model):
    return segmenter.segment(DISCS, features="deep")


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ({"subject": True}, LEFT + RIGHT),
        ({"subject": True, "keep": [(95, 120)]}, LEFT + RIGHT),
        ({"subject": True, "drop": [(95, 120)]}, RIGHT),
        ({"subject": True, "box": (20, 40, 145, 160)}, LEFT),
        ({"keep": [(95, 120)]}, LEFT),
        ({"keep": [(95, 120), (235, 120)]}, LEFT + RIGHT),
        ({"keep": [(10, 10)]}, 1 - LEFT - RIGHT),
        ({"box": (20, 40, 290, 160), "keep": [(235, 120)]}, RIGHT),
    ],
)
def test_plain_things_come_out_whole(discs, given, wanted):
    cut = segmenter.cut_out(discs, **given)
    assert overlap(cut.mask, wanted > 0.5) > 0.97
    assert not cut.notes


def test_a_ring_keeps_its_hole_unless_it_is_to_be_filled(model):
    outer, inner = disc(SHAPE, (160, 120), 85), disc(SHAPE, (160, 120), 50)
    result = segmenter.segment(noisy(laid_over(outer - inner, RED, PALE), 2), features="deep")
    assert overlap(segmenter.cut_out(result, subject=True).mask, outer - inner > 0.5) > 0.97
    assert overlap(segmenter.cut_out(result, subject=True, fill_holes=True).mask, outer > 0.5) > 0.99


@pytest.mark.parametrize("seed", range(2))
def test_a_product_comes_without_its_shadow(model, seed):
    can = shaded_can(seed)
    assert overlap(segmenter.cut_out(can.rgb, subject=True).mask, can.mask) > 0.97


def test_a_landscape_has_no_clear_subject(model, data):
    with pytest.warns(segmenter.SegmenterWarning, match="no clear subject"):
        cut = segmenter.cut_out(data / "paintings" / "monet-water-lilies.jpg", subject=True)
    assert cut.doubt > segmenter.cut_out(DISCS, subject=True).doubt + 0.3


def test_a_transparent_pictures_subject_is_what_it_shows(model):
    opacity = np.rint(255 * LEFT).astype(np.uint8)
    assert (segmenter.cut_out(np.dstack([DISCS, opacity]), subject=True).alpha == opacity).all()


def test_a_segmentation_lends_its_features_and_its_tokens(model, photo, monkeypatch):
    click = {"keep": [(100, 50)]}
    basic, deep = (segmenter.cut_out(photo, features=kind, **click).alpha for kind in ("basic", "deep"))
    assert (basic != deep).any()
    assert (segmenter.cut_out(segmenter.segment(photo), features="deep", **click).alpha == deep).all()
    result = segmenter.segment(photo, features="deep")
    monkeypatch.delattr(encoder, "encode")
    assert (segmenter.cut_out(result, **click).alpha == deep).all()
    assert (segmenter.cut_out(result, features="basic", **click).alpha == basic).all()


def test_threads_change_nothing(model, photo, monkeypatch):
    image, results = photo.repeat(4, 0).repeat(4, 1), []
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        results.append(segmenter.cut_out(image, subject=True, drop=[(400, 250)]).rgba)
    assert (results[0] == results[1]).all()


@pytest.mark.parametrize("shape", [(1, 1), (2, 300), (40, 3)])
def test_a_tiny_or_plain_picture_gives_a_result(model, shape):
    with warnings.catch_warnings(action="ignore", category=segmenter.SegmenterWarning):
        cut = segmenter.cut_out(np.full((*shape, 3), 90, np.uint8), subject=True)
    assert cut.alpha.shape == shape
    assert 0 <= cut.doubt <= 1


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"subject": True, "features": "basic"}, "found with deep features"),
        ({"subject": "yes"}, "True or False"),
        ({"keep": [(5, 5)], "features": "dino"}, "basic"),
        ({"features": "deep"}, "Nothing is marked"),
    ],
)
def test_bad_settings_get_a_clear_error_and_no_download(no_model, given, words):
    with pytest.raises(segmenter.SettingError, match=words):
        segmenter.cut_out(DISCS, **given)
