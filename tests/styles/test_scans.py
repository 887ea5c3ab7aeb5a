import cv2
import numpy as np
import pytest

import segmenter
from segmenter.imaging.color.cielab import to_lab
from segmenter.palette.scans.reading import read_scan
from tests.support.project import ROOT
from tests.support.scans import BLACK, BLUE, CREAM, NEWSPRINT, PENCIL, RED, WHITE, cartoon, line_drawing, scanned
from tests.support.vectors import render

DRAWINGS = {
    "pen": ({"paper": CREAM, "inks": [BLACK], "width": 2.5}, {"noise": 3, "quality": 80}),
    "one hairline": ({"paper": WHITE, "inks": [BLACK], "width": 1, "turns": 0.5}, {"noise": 0, "quality": 75}),
    "under a lamp": ({"paper": WHITE, "inks": [BLUE], "width": 2}, {"noise": 6, "quality": 90, "shade": 0.35}),
    "pencil": ({"paper": NEWSPRINT, "inks": [PENCIL], "width": 2, "pressure": 0.55}, {"noise": 2, "shade": 0.15}),
    "two pens": ({"paper": CREAM, "inks": [BLACK, RED], "width": 2.5}, {"noise": 4, "quality": 85}),
    "large": ({"paper": CREAM, "inks": [BLACK], "width": 5, "shape": (700, 1000)}, {"noise": 4, "quality": 75}),
}


def shapes(image, **settings):
    return segmenter.segment(image, style="shapes", **settings)


def scan_of(kind, seed):
    drawn, scanner = DRAWINGS[kind]
    rng = np.random.default_rng(seed)
    clean, covers = line_drawing(rng, **drawn)
    return scanned(clean, rng, **scanner), np.max(covers, axis=0)


def grown(mask):
    return cv2.dilate(mask.view(np.uint8), np.ones((3, 3), np.uint8)) > 0


def check_lines(inked, cover):
    assert grown(inked)[cover > 0.5].mean() > 0.97
    assert grown(cover > 0)[inked].mean() > 0.99


@pytest.mark.parametrize(("seed", "settings"), [(0, {}), (1, {"emphasis": True}), (2, {"segments": 2})])
@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_scanned_drawing_gives_its_paper_and_its_inks(kind, seed, settings):
    image, cover = scan_of(kind, seed)
    result, inks = shapes(image, **settings), DRAWINGS[kind][0]["inks"]
    assert result.count == settings.get("segments", len(inks) + 1)
    check_lines(result.labels > 1, cover)
    for color in to_lab(result.colors[1:]):
        assert np.linalg.norm(to_lab(np.uint8(inks)) - color, axis=1).min() < 15


@pytest.mark.parametrize("kind", ["pen", "under a lamp"])
def test_the_svg_draws_the_lines(kind, tmp_path):
    image, cover = scan_of(kind, 3)
    (path,) = segmenter.save_result(shapes(image), tmp_path, exports="svg")
    drawn = cv2.resize(render(path.read_text()), cover.shape[::-1], interpolation=cv2.INTER_AREA)
    check_lines(drawn[..., 0] < 150, cover)


def test_pale_lines_do_not_take_the_papers_paint():
    image, cover = scan_of("pencil", 4)
    check_lines(shapes(image, palette=["#d0d0d0", "#000000"]).labels == 2, cover)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("ground", "eyes", "noise", "quality"),
    [((251, 245, 228), WHITE, 4, None), (CREAM, WHITE, 2, 85), ((60, 60, 90), (75, 75, 115), 6, None)],
)
def test_noisy_flat_art_keeps_a_small_ink_that_is_near_a_larger_one(ground, eyes, noise, quality, seed):
    rng = np.random.default_rng(seed)
    clean, places = cartoon(rng, ground, eyes, eye=10 + 4 * seed)
    result = shapes(scanned(clean, rng, noise, quality), emphasis=bool(seed % 2))
    assert result.count == 5
    assert np.abs(result.colors[result.labels[places[:, 1], places[:, 0]] - 1] - np.array(eyes)).max() <= 5


@pytest.mark.parametrize("name", ["astronaut", "coffee", "harbour"])
def test_a_photograph_or_a_painting_is_no_scan(name):
    assert read_scan(segmenter.load_image(ROOT / "sample_images" / f"{name}.jpg")) is None


def test_a_shaded_thing_on_white_is_no_scan():
    away = np.hypot(*np.ogrid[-150:150, -200:200])[..., None]
    ball = np.where(away < 70, np.array(RED) * (1.2 - away / 100), WHITE)
    assert read_scan(segmenter.Picture(scanned(ball, np.random.default_rng(0), 2))) is None
