"""Marks painted on a copy of the picture, on a plain sheet, and on a clear layer."""

import cv2
import numpy as np
import pytest
from PIL import Image

from segmenter import Picture, SegmenterError
from segmenter.cutout.mark_files import read_marks
from segmenter.imaging.overpainting import painted_over
from segmenter.settings.cutouts import DROP, KEEP

SHAPE = 150, 200
GREEN, RED = (0, 255, 0), (255, 0, 0)
SEEDS = pytest.mark.parametrize("seed", range(4))


def disc(centre, radius):
    return cv2.circle(np.zeros(SHAPE, np.uint8), centre, radius, 1, -1) > 0


def still_life(seed, ground=(150, 160, 175), grain=6):
    """A tomato and a leaf, as red and as green as marks are."""
    random = np.random.default_rng(seed)
    rgb = np.full((*SHAPE, 3), ground, float)
    rgb[disc((80, 80), 45)] = random.integers((180, 20, 20), (210, 45, 45))
    rgb[disc((160, 100), 25)] = random.integers((20, 170, 20), (50, 200, 50))
    return np.clip(rgb + random.normal(0, grain, (*SHAPE, 1)), 0, 255).astype(np.uint8)


def strokes(seed, blur=0.0):
    """Return how much green covers each pixel, on the tomato, and how much red, across the ground and the leaf."""
    covers = []
    for ends in ([(65, 65), (95, 95)], [(150, 15), (165, 135)]):
        start, end = (ends + np.random.default_rng(seed).integers(-5, 6, (2, 2))).tolist()
        cover = cv2.line(np.zeros(SHAPE, np.uint8), start, end, 255, 6 + round(3 * blur), cv2.LINE_AA) / 255
        covers.append(cv2.GaussianBlur(cover, (0, 0), blur) if blur else cover)
    return covers


def paint(rgb, covers, colors=(GREEN, RED)):
    for cover, color in zip(covers, colors, strict=True):
        rgb = rgb + cover[..., None] * (np.array(color) - rgb)
    return np.rint(rgb).astype(np.uint8)


def hard(covers):
    return [1.0 * (cover > 0.5) for cover in covers]


def as_marks(covers):
    return KEEP * (covers[0] > 0.5) + DROP * (covers[1] > 0.5)


@pytest.fixture
def read(tmp_path):
    def saved_and_read(sheet, picture, quality=None):
        path = tmp_path / ("marks.jpg" if quality else "marks.png")
        Image.fromarray(sheet).save(path, quality=quality)
        return read_marks(path, picture if isinstance(picture, Picture) else Picture(picture), 10)

    return saved_and_read


def check(marks, covers):
    """Every mark lies on its stroke, and nearly all of each stroke is marked."""
    for kind, cover in zip((KEEP, DROP), covers, strict=True):
        assert not (marks == kind)[cv2.dilate(cover, np.ones((3, 3))) < 0.25].any()
        assert (marks == kind)[cover > 0.95].mean() > 0.9


@SEEDS
@pytest.mark.parametrize("quality", [None, 95, 75, 50])
@pytest.mark.parametrize("blur", [0, 1, 4])
@pytest.mark.parametrize("ground", [(150, 160, 175), (255, 255, 255), (0, 0, 0), (30, 170, 40)])
def test_a_pictures_own_red_and_green_are_no_marks(read, seed, quality, blur, ground):
    picture, covers = still_life(seed, ground, grain=6 * (seed % 2)), strokes(seed, blur)
    check(read(paint(picture, covers), picture, quality), covers)


@SEEDS
@pytest.mark.parametrize("quality", [None, 90, 60])
def test_strokes_on_a_photograph(read, photo, seed, quality):
    picture, covers = cv2.resize(photo, SHAPE[::-1]), strokes(seed)
    check(read(paint(picture, covers), picture, quality), covers)


@SEEDS
def test_broad_marks_may_cover_most_of_the_copy(read, seed):
    picture, covers = still_life(seed), [1.0 * disc((80, 80), 20), 1.0 * ~disc((80, 80), 55)]
    check(read(paint(picture, covers), picture), covers)


@SEEDS
@pytest.mark.parametrize("ground", [None, 0, 255])
def test_a_copy_of_a_transparent_picture_may_be_flattened(read, seed, ground):
    alpha = cv2.GaussianBlur(np.uint8(255) * disc((80, 80), 42), (0, 0), 1.5)
    picture, covers = Picture(still_life(seed), alpha), strokes(seed)
    if ground is None:
        copy = np.dstack([paint(picture.rgb, hard(covers)), np.maximum(alpha, np.uint8(255) * (as_marks(covers) > 0))])
    else:
        copy = paint(paint(picture.rgb, [1 - alpha / 255], [(ground,) * 3]), covers)
    check(read(copy, picture), covers)


@SEEDS
@pytest.mark.parametrize("ground", [0, 255])
def test_sheets_and_layers_keep_marks_that_have_the_pictures_own_colour(read, seed, ground):
    picture, covers = np.full((*SHAPE, 3), ground, np.uint8), hard(strokes(seed))
    picture[disc((80, 80), 45)], picture[disc((160, 100), 25)] = GREEN, RED
    sheet = paint(np.full_like(picture, ground), covers)
    layer = np.dstack([paint(picture, covers), np.uint8(255) * (as_marks(covers) > 0)])
    for one in (sheet, layer):
        assert (read(one, picture) == as_marks(covers)).all()


def test_a_mask_or_a_trimap_may_look_like_its_picture(read):
    thing = disc((80, 80), 45)
    logo = np.uint8(255) * np.dstack([thing] * 3)
    assert (read(logo, logo) == np.where(thing, KEEP, DROP)).all()
    marks = KEEP * disc((80, 80), 40) + DROP * ~disc((80, 80), 70)
    assert (read(np.uint8([128, 255, 0])[marks], np.maximum(logo, 128)) == marks).all()


def test_a_copy_without_strokes_is_an_error(read):
    with pytest.raises(SegmenterError, match=r"marks\.jpg is a copy of the image, and holds no marks"):
        read(still_life(0), still_life(0), 80)


@SEEDS
def test_paint_of_any_colour_is_found(seed):
    picture, covers = still_life(seed), hard(strokes(seed))
    found = painted_over(Picture(paint(picture, covers, [(250, 250, 250), (120, 30, 220)])), Picture(picture))
    assert not found[as_marks(covers) == 0].any()
    assert found[as_marks(covers) > 0].mean() > 0.9
