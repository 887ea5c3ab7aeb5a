"""Each fast stage of a cut-out against a plain version."""

import itertools

import cv2
import numpy as np
import pytest

from segmenter.cutout.finishing import finish
from segmenter.cutout.gestures import Replay
from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.matting import closed_form, enlarging, mixtures, tiles
from segmenter.cutout.selection.choosing import minimum_cut
from segmenter.cutout.session import Session
from segmenter.imaging import parts
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import pyramid, spread
from segmenter.settings.cutouts import BOX, DROP, KEEP, MARK, TOUCH, CutOutEdits, Gesture
from tests.support.scenes import disc, laid_over, noisy, overlap


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


def plain_laplacian(rgb):
    numbers, laplacian = np.arange(rgb[..., 0].size).reshape(rgb.shape[:2]), np.zeros((rgb[..., 0].size,) * 2)
    for y, x in itertools.product(range(len(rgb) - 2), range(rgb.shape[1] - 2)):
        window = numbers[y : y + 3, x : x + 3].ravel()
        colors = rgb.reshape(-1, 3)[window] / 255
        colors -= colors.mean(axis=0)
        inverse = np.linalg.inv(colors.T @ colors / 9 + closed_form.NOISE * np.eye(3))
        laplacian[np.ix_(window, window)] += np.eye(9) - (1 + colors @ inverse @ colors.T) / 9
    return laplacian


def test_matting_solves_the_papers_system(rng):
    rgb, guess, free = rng.integers(0, 256, (9, 12, 3), np.uint8), rng.random((9, 12)), rng.random((9, 12)) < 0.7
    laplacian, chosen, expected = plain_laplacian(rgb), free.ravel(), guess.ravel().copy()
    pushed = 0.05 * expected[chosen] - laplacian[np.ix_(chosen, ~chosen)] @ expected[~chosen]
    expected[chosen] = np.linalg.solve(laplacian[np.ix_(chosen, chosen)] + 0.05 * np.eye(free.sum()), pushed)
    assert closed_form.solve(rgb, guess, free, 0.05, 200).ravel() == pytest.approx(expected.clip(0, 1), abs=1e-3)


def test_the_minimum_cut_is_the_best_of_all_sets(rng):
    ends = np.array([pair for pair in itertools.combinations(range(8), 2) if rng.random() < 0.4])
    ties, gains = rng.integers(0, 9, len(ends)), rng.integers(-12, 13, 8)

    def worth(chosen):
        return gains @ chosen - ties @ (chosen[ends[:, 0]] != chosen[ends[:, 1]])

    best = max(worth(np.array(chosen)) for chosen in itertools.product([False, True], repeat=8))
    assert worth(minimum_cut(ends, ties, gains)) == best


def test_shrunken_marks_lose_none(rng):
    marks, expected = rng.choice(3, (37, 50), p=[0.9, 0.05, 0.05]).astype(np.uint8), np.zeros((10, 17), np.uint8)
    np.bitwise_or.at(expected, np.ix_(spread(10, 37), spread(17, 50)), marks)
    assert (shrink_marks(marks, (10, 17)) == expected).all()


def test_a_mixture_of_two_superpixels_is_measured(rng):
    colors, shares = rng.integers(0, 100, (2, 3)) + np.array([[0], [150]]), rng.random(20)
    rgb, superpixels = colors.astype(np.uint8)[None], np.array([[0, 1]], np.int32)
    sums = mixtures.side_sums(rgb, superpixels, np.array([[KEEP, DROP]], np.uint8), 2)
    mixed = (np.outer(shares, colors[0]) + np.outer(1 - shares, colors[1])).astype(np.float32)
    found = mixtures.mixtures(mixtures.Places(mixed, np.zeros(20, np.int32), np.zeros((1, 2))), sums, 1.0)
    assert found[mixtures.MIXTURE] == pytest.approx(shares, abs=1e-3)
    assert ((found[mixtures.AS_KEPT] > found[mixtures.AS_DROPPED]) == (shares > 0.5)).all()


def test_tiles_leave_no_seams(monkeypatch):
    cover = disc((400, 500), (250, 200), 150, softness=6)
    levels = pyramid(Picture(noisy(laid_over(cover, (200, 50, 50), (30, 90, 200)), 3)), (200, 250))
    arguments = np.rint(255 * parts.resized(cover, (200, 250))).astype(np.uint8), levels, np.zeros((400, 500), np.uint8)
    tiled = enlarging.enlarge_alpha(*arguments).astype(int)
    monkeypatch.setattr(tiles, "SIDE", 1000)
    assert abs(tiled - enlarging.enlarge_alpha(*arguments)).max() <= 5


def test_an_enlarged_part_is_part_of_the_enlarged_whole():
    small, box = np.random.default_rng(0).random((20, 30), np.float32), np.s_[5:47, 60:71]
    assert parts.enlarged_part(small, (47, 71), box) == pytest.approx(parts.resized(small, (47, 71))[box], abs=0.04)


@pytest.mark.parametrize(("grow", "inverted"), [(10, False), (-10, False), (10, True)])
def test_growing_moves_the_edge_of_what_is_shown(grow, inverted):
    matte = np.rint(255 * disc((120, 140), (70, 60), 35)).astype(np.uint8)
    expected = (disc((120, 140), (70, 60), 35 + (-grow if inverted else grow)) > 0.5) != inverted
    assert overlap(finish(matte, CutOutEdits(grow=grow, inverted=inverted), matte.shape) > 127, expected) > 0.95


def test_the_hard_brush_comes_after_feathering():
    matte = np.repeat([[255] * 30 + [0] * 30], 40, axis=0).astype(np.uint8)
    touch = Gesture(TOUCH, DROP, ((20.5, 10.5), (40.5, 10.5)))
    alpha = finish(matte, CutOutEdits((touch,), feather=6), matte.shape)
    assert alpha[30, [20, 29, 30, 40]].tolist() == pytest.approx([255, 144, 111, 0], abs=2)
    assert not alpha[10, 20:41].any()
    assert (alpha[9] == alpha[30]).all()


def test_a_gesture_changes_only_what_hangs_together_with_it(photo, rng):
    replay, marks = Replay(Session(Picture(photo))), (Gesture(BOX, KEEP, ((20, 5), (180, 135))),)
    for _ in range(6):
        before = replay.matte(replay.draft(marks)) > 127
        x, y = rng.integers(25, 175), rng.integers(10, 130)
        marks += (Gesture(MARK, DROP if before[y, x] else KEEP, ((x + 0.5, y + 0.5),)),)
        after = replay.matte(replay.draft(marks)) > 127
        assert after[y, x] != before[y, x]
        other_way = ((before != after) & (after == before[y, x])).view(np.uint8)
        assert cv2.erode(other_way, np.ones((7, 7))).sum() == 0
    assert (Replay(replay.session).draft(marks).alpha == replay.draft(marks).alpha).all()
