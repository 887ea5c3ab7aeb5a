"""A correction takes the smallest thing that it plainly means."""

import cv2
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import segmenter
from segmenter.cutout.holes import without_holes
from segmenter.cutout.selection import correcting
from segmenter.cutout.selection.paths import path_lengths
from tests.support.scenes import disc, laid_over, overlap, shaded_can


@pytest.fixture(params=["basic", "deep"])
def features(request):
    if request.param == "deep":
        request.getfixturevalue("model")
    return request.param


@pytest.mark.parametrize("seed", range(4))
def test_paths_are_scipys(seed):
    rng = np.random.default_rng(seed)
    graph = sparse.csr_array(rng.random((60, 60)) * (rng.random((60, 60)) < 0.06))
    sources = np.arange(60) < seed
    expected = csgraph.dijkstra(graph)[sources].min(axis=0, initial=1.5)
    assert path_lengths(graph.indptr, graph.indices, graph.data, sources, 1.5) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(4))
def test_a_click_on_a_shadow_takes_the_shadow(features, seed):
    can = shaded_can(seed)
    cut = segmenter.cut_out(can.rgb, box=can.box, drop=[can.shadow], features=features)
    assert overlap(cut.mask, can.mask) > 0.97


def test_a_click_on_a_sliver_spares_the_skirt(features, data):
    result = segmenter.segment(data / "bsds500" / "images" / "train" / "181079.jpg", features=features)
    marks = {"box": (41, 4, 240, 477), "keep": [(186, 58)]}
    before, after = (segmenter.cut_out(result, drop=drop, **marks).mask for drop in ([], [(212, 333)]))
    assert (before != after).sum() < 0.03 * before.sum()


@pytest.mark.parametrize("seed", range(3))
def test_a_click_changes_only_its_own_way_and_only_what_it_touches(features, photo, seed):
    rng, result, box = np.random.default_rng(seed), segmenter.segment(photo, features=features), (20, 5, 160, 125)
    before = segmenter.cut_out(result, box=box).mask
    y, x = rng.choice(np.argwhere(before))
    after = segmenter.cut_out(result, box=box, drop=[(x, y)]).mask
    assert not cv2.erode((after & ~before).view(np.uint8), np.ones((7, 7))).any()


def test_the_result_does_not_depend_on_earlier_calls(photo, monkeypatch):
    keep, drop = [(100, 50), (60, 100), (150, 100)], [(100, 85), (30, 20)]
    expected = segmenter.cut_out(photo, keep=keep, drop=drop).alpha
    result = segmenter.segment(photo)
    for count in range(1, 4):
        segmenter.cut_out(result, keep=keep[:count], drop=drop[: count - 1])
    monkeypatch.delattr(correcting, "correct")
    assert (segmenter.cut_out(result, keep=keep, drop=drop).alpha == expected).all()


@pytest.mark.parametrize("scale", [1, 7])
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0)])
def test_listed_clicks_are_taken_in_their_order(photo, monkeypatch, order, scale):
    keep, turns, correct = np.array([(100, 50), (8, 130), (190, 8)])[list(order)], [], correcting.correct
    monkeypatch.setattr(correcting, "correct", lambda *given: turns.append(given[3].turn) or correct(*given))
    segmenter.cut_out(photo.repeat(scale, 0).repeat(scale, 1), keep=scale * keep)
    assert turns in ([1, 2], [1], [2])


def test_a_click_on_a_missed_detail_keeps_the_rest():
    shape = 150, 200
    body, dot = disc(shape, (80, 75), 50), disc(shape, (160, 40), 8)
    picture = laid_over(dot, (70, 110, 170), laid_over(body, (220, 60, 40), (40, 90, 160)))
    mask = segmenter.cut_out(picture, box=(15, 10, 170, 130), keep=[(160, 40)]).mask
    assert overlap(mask, body + dot > 0.5) > 0.97


@pytest.mark.parametrize("color", [(0, 0, 0), (255, 255, 255), (128, 128, 128), (10, 0, 200)])
@pytest.mark.parametrize("scale", [1, 3])
def test_a_thing_on_a_clear_ground_loses_no_pixel(color, scale):
    shape = 300 * scale, 400 * scale
    first, second = (
        disc(shape, (120 * scale, 150 * scale), 83 * scale),
        disc(shape, (320 * scale, 150 * scale), 40 * scale),
    )
    opacity = np.rint(255 * (first + second)).astype(np.uint8)
    picture = np.dstack([laid_over(opacity > 0, color, (0, 0, 0)), opacity])
    assert (segmenter.cut_out(picture, keep=[(120 * scale, 150 * scale)]).alpha == opacity * (first > 0)).all()


def test_holes_are_filled_but_for_one_that_is_marked():
    shape = 120, 160
    face, left, right = disc(shape, (80, 60), 50, 1), disc(shape, (60, 50), 10, 1), disc(shape, (100, 50), 10, 1)
    matte, marks = np.rint(255 * (face - left - right)).astype(np.uint8), np.zeros(shape, np.uint8)
    assert (without_holes(matte, marks) == np.rint(255 * face)).all()
    marks[50, 60] = 2
    assert (without_holes(matte, marks) == np.rint(255 * (face - left))).all()
