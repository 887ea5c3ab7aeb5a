"""The public function, on scenes whose right answer is known."""

import numpy as np
import pytest

import segmenter
from segmenter.cutout import session
from segmenter.styles import regions
from tests.support.project import ROOT
from tests.support.scenes import disc, laid_over, noisy, overlap

SHAPE, RED, BLUE = (150, 200), (220, 60, 40), (40, 90, 160)
LEFT, RIGHT = disc(SHAPE, (60, 70), 35), disc(SHAPE, (150, 70), 30)
DISCS = laid_over(LEFT + RIGHT, RED, BLUE)


def beyond(left, top, width, height):
    marks = np.full(SHAPE, 2, np.uint8)
    marks[top : top + height, left : left + width] = 0
    return marks


@pytest.mark.parametrize("sigma", [0, 5])
@pytest.mark.parametrize(
    ("marks", "wanted"),
    [
        ({"keep": [(60, 70)]}, LEFT),
        ({"keep": np.array([(60, 70), (150.5, 70.5)])}, LEFT + RIGHT),
        ({"keep": [(5, 5)]}, 1 - LEFT - RIGHT),
        ({"box": (15, 20, 175, 100)}, LEFT + RIGHT),
        ({"box": (-10, 20, 120, 500)}, LEFT),
        ({"box": (15, 20, 175, 100), "drop": [(60, 70)]}, RIGHT),
        ({"drop": [(5, 5)]}, LEFT + RIGHT),
        ({"marks": beyond(105, 20, 90, 100)}, RIGHT),
    ],
)
def test_plain_things_come_out_whole(marks, wanted, sigma):
    assert overlap(segmenter.cut_out(noisy(DISCS, sigma), **marks).mask, wanted > 0.5) > 0.97


@pytest.mark.parametrize("marks", [{"keep": [(55, 75)]}, {"box": (35, 10, 130, 130)}])
def test_a_ring_keeps_its_hole(marks):
    ring = disc(SHAPE, (100, 75), 53) - disc(SHAPE, (100, 75), 37)
    assert overlap(segmenter.cut_out(noisy(laid_over(ring, RED, BLUE), 5), **marks).mask, ring > 0.5) > 0.97


def test_a_crisp_edge_stays_crisp():
    cut = segmenter.cut_out(laid_over(LEFT.round(), RED, BLUE), keep=[(60, 70)])
    assert (cut.alpha == 255 * LEFT.round()).all()


@pytest.mark.parametrize("softness", [0, 3])
def test_a_soft_edge_has_its_alpha_and_no_tint(softness):
    cover = disc(SHAPE, (100, 75), 45, softness)
    cut = segmenter.cut_out(laid_over(cover, RED, (20, 220, 30)), keep=[(100, 75)])
    edge = (cover > 0.1) & (cover < 0.9)
    assert abs(cut.alpha / 255 - cover)[edge].mean() < 0.08
    assert abs(cut.rgba[edge & (cut.alpha > 50), :3] - np.array(RED)).mean() < 8
    assert (cut.rgba[..., 3] == cut.alpha).all()
    assert (cut.mask == (cut.alpha > 127)).all()
    assert not cut.rgba[cut.alpha == 0].any()


@pytest.mark.parametrize("box", [None, (600, 500, 420, 420)])
def test_a_large_picture_is_settled_on_its_own_pixels(box):
    cover = disc((1300, 1900), (800, 700), 170)
    cut = segmenter.cut_out(laid_over(cover, RED, BLUE), keep=[(800, 700)], box=box)
    assert abs(cut.alpha / 255 - cover).max() < 0.2
    assert abs(cut.rgba[cut.alpha > 50, :3] - np.array(RED)).max() < 30


def test_a_small_box_in_a_large_picture_gets_a_close_up():
    assert session.close_up(np.s_[500:920, 600:1020], (1300, 1900)) == np.s_[317:1029, 475:1188]
    assert session.close_up(np.s_[100:1200, 600:1020], (1300, 1900)) is None
    assert session.close_up(np.s_[50:92, 60:102], (130, 190)) is None


def test_two_marks_part_one_piece():
    mask = segmenter.cut_out(DISCS, keep=[(45, 70)], drop=[(75, 70)]).mask
    assert overlap(mask, (LEFT > 0.5) & (np.arange(200) <= 60)) > 0.9


@pytest.mark.parametrize("seed", range(6))
def test_marks_are_always_obeyed(photo, seed):
    rng = np.random.default_rng(seed)
    image = photo.repeat(6, 0).repeat(6, 1) if seed == 0 else photo
    marks = rng.choice(3, image.shape[:2], p=[1 - 2 * (share := 10 ** rng.uniform(-4, -1)), share, share])
    marks[40, 50:52] = 1, 2
    cut = segmenter.cut_out(image, marks=marks)
    assert (cut.alpha[marks == 1] == 255).all()
    assert not cut.alpha[marks == 2].any()
    assert (cut.rgba[cut.alpha == 255, :3] == image[cut.alpha == 255]).all()


def test_a_correction_leaves_the_rest_alone():
    result = segmenter.segment(ROOT / "sample_images" / "coffee.jpg")
    before = segmenter.cut_out(result, box=(60, 10, 440, 385)).mask
    after = segmenter.cut_out(result, box=(60, 10, 440, 385), drop=[(285, 140)]).mask
    assert before[140, 285] > after[140, 285]
    assert (before != after)[290:].mean() < 0.02


def test_the_pictures_own_transparency_is_kept():
    opacity = np.rint(255 * (LEFT + RIGHT) * np.where(np.arange(200) < 60, 0.5, 1)).astype(np.uint8)
    image = np.dstack([np.full((*SHAPE, 3), RED, np.uint8), opacity])
    cut = segmenter.cut_out(image, keep=[(50, 70), (70, 70)], drop=[(150, 70)])
    assert (cut.alpha == opacity * (LEFT > 0)).all()
    assert (cut.mask == (cut.alpha > 0)).all()
    assert (cut.rgba[cut.mask, :3] == RED).all()
    assert (segmenter.cut_out(image, box=(10, 10, 180, 130)).alpha == opacity).all()
    with pytest.warns(segmenter.SegmenterWarning, match="leave nothing"):
        assert not segmenter.cut_out(image, keep=[(2, 2)]).alpha.any()


def test_a_segmentation_gives_the_same_and_is_analysed_once(photo, monkeypatch):
    expected = segmenter.cut_out(photo, keep=[(100, 50)]).rgba
    results = segmenter.segment(photo, segments=5), segmenter.segment(photo, style="tones")
    calls, analyse = [], regions.analyse
    monkeypatch.setattr(regions, "analyse", lambda *arguments: calls.append(1) or analyse(*arguments))
    for count, result in enumerate(results):
        for one in (result, result.cut(2)):
            assert (segmenter.cut_out(one, keep=[(100, 50)]).rgba == expected).all()
        assert len(calls) == count


def test_threads_change_nothing(photo, monkeypatch):
    image, results = photo.repeat(6, 0).repeat(6, 1), []
    for threads in "13":
        monkeypatch.setenv("SEGMENTER_THREADS", threads)
        results.append(segmenter.cut_out(image, keep=[(600, 300)]).rgba)
    assert (results[0] == results[1]).all()


def test_keep_marks_beyond_the_box_get_a_note():
    marks = np.zeros(SHAPE, np.uint8)
    marks[70, 50:160] = 1
    with pytest.warns(segmenter.SegmenterWarning, match="beyond the box"):
        assert not segmenter.cut_out(DISCS, box=(10, 10, 100, 130), marks=marks).alpha[:, 110:].any()
    assert (marks[70, 50:160] == 1).all()


@pytest.mark.parametrize(
    ("marks", "words"),
    [
        ({}, "Nothing is marked"),
        ({"marks": np.zeros(SHAPE, np.uint8)}, "Nothing is marked"),
        ({"keep": [(200, 10)]}, "200,10 lies outside the 200 x 150"),
        ({"drop": [(5, -0.5)]}, "5,-1 lies outside"),
        ({"keep": (60, 70)}, "list of points"),
        ({"keep": 3}, "list of points"),
        ({"keep": [(np.nan, 1)]}, "list of points"),
        ({"keep": [(5, 5)], "drop": [(5, 5)]}, "also marked"),
        ({"keep": [(5, 5)], "box": (10, 10, 50, 50)}, "beyond the box"),
        ({"box": (10, 10, 0, 50)}, "is empty"),
        ({"box": (200, 10, 20, 50)}, "lies outside"),
        ({"box": (1, 2, 3)}, "four numbers"),
        ({"marks": np.ones((200, 150), np.uint8)}, "are 150 x 200, the image 200 x 150"),
        ({"marks": np.full(SHAPE, 255, np.uint8)}, "the value 255"),
        ({"marks": np.ones(SHAPE)}, "whole numbers"),
    ],
)
def test_bad_marks_get_a_clear_error(marks, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        segmenter.cut_out(DISCS, **marks)
