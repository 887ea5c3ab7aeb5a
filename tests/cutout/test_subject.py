"""Cut-outs with deep features, and the subject."""

import warnings

import cv2
import numpy as np
import pytest

import segmenter
from segmenter.cutout.matting import wisps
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
        ({"subject": True, "keep": [(70 + 6 * (i % 8), 100 + 6 * (i // 8)) for i in range(48)]}, LEFT + RIGHT),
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


def test_dropping_all_of_the_subject_leaves_nothing(discs):
    with pytest.warns(segmenter.SegmenterWarning, match="leave nothing"):
        assert not segmenter.cut_out(discs, subject=True, drop=[(95, 120), (235, 120)]).alpha.any()


def test_wisps_are_followed_with_no_marks_and_with_a_thick_stroke(model, monkeypatch):
    rng, strands = np.random.default_rng(0), np.zeros((1800, 2400), np.uint8)
    cv2.circle(strands, (1200, 900), 450, 255, -1)
    for angle, length in rng.uniform((0, 470), (2 * np.pi, 580), (900, 2)):
        cv2.line(strands, (1200, 900), (int(1200 + length * np.cos(angle)), int(900 + length * np.sin(angle))), 255, 1)
    cover = cv2.resize(strands, (800, 600), interpolation=cv2.INTER_AREA) / 255
    result = segmenter.segment(noisy(laid_over(cover, (200, 140, 60), (30, 70, 120)), 1), features="deep")
    stroke, soft = np.zeros(cover.shape, np.uint8), (cover > 0.1) & (cover < 0.9)
    stroke[285:315, 370:430] = 1
    followed = [segmenter.cut_out(result, subject=True, marks=marks).alpha / 255 for marks in (None, stroke)]
    monkeypatch.setattr(wisps, "LEAST_SIDE", np.inf)
    unfollowed = segmenter.cut_out(result, subject=True).alpha / 255
    for alpha in followed:
        assert (alpha[soft] > 0.05).sum() > 1.5 * (unfollowed[soft] > 0.05).sum()
        assert abs(alpha - cover).mean() < abs(unfollowed - cover).mean()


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
        ({"subject": True, "fill_holes": "no"}, "True or False"),
        ({"subject": "yes"}, "True or False"),
        ({"keep": [(5, 5)], "features": "dino"}, "basic"),
        ({"features": "deep"}, "Nothing is marked"),
    ],
)
def test_bad_settings_get_a_clear_error_and_no_download(no_model, given, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        segmenter.cut_out(DISCS, **given)
