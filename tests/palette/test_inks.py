"""Pixel art, thin strokes and screens."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont

import segmenter
from segmenter import extract_palette
from segmenter.imaging.halftones import without_halftone
from tests.support.palettes import colors, gaps, matches
from tests.support.project import ROOT
from tests.support.scenes import halftoned, jpeg, noisy, stripes

pytestmark = pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")
WHITE, CREAM, BLACK, NAVY, RED = (255, 255, 255), (244, 236, 214), (0, 0, 0), (20, 40, 120), (200, 30, 40)
SKY, SKIN = (120, 180, 220), (235, 170, 140)


def sprite(seed, side, count):
    """Return blocks, lines and single pixels in random colours and some greys."""
    rng = np.random.default_rng(seed)
    inks = [*rng.integers(0, 256, (count - 3, 3)).tolist(), BLACK, WHITE, (128, 128, 128)]
    image = np.full((side, side + 5, 3), inks[0], np.uint8)
    for turn, ink in enumerate(inks[1:]):
        (top, left), (height, width) = rng.integers(0, side, 2), rng.integers(1, side // 3, 2)
        image[top : top + (height if turn % 3 == 0 else 1), left : left + (width if turn % 3 < 2 else 1)] = ink
    return image


def lettering(ground, inks, size, scale=1):
    page = Image.new("RGB", (500 * scale, 300 * scale), ground)
    for line, top in enumerate(range(10, 270 * scale, 2 * size)):
        text = "Sphinx of black quartz, judge my vow. " * scale
        ImageDraw.Draw(page).text((12, top), text, inks[line % len(inks)], ImageFont.load_default(size))
    return np.array(page)


def hatching(ground, ink, seed):
    rng, image = np.random.default_rng(seed), np.full((400, 600, 3), ground, np.uint8)
    for start, end in rng.integers(0, (600, 400), (12, 2, 2)).tolist():
        cv2.line(image, start, end, ink, 1, cv2.LINE_AA)
    return image


def disc(side=420):
    return cv2.circle(np.full((side, side, 3), SKY, np.uint8), (side // 2, side // 2), side // 3, SKIN, -1)


@pytest.mark.parametrize(("side", "count", "scale"), [(16, 6, 1), (48, 10, 1), (64, 32, 1), (320, 60, 1), (128, 16, 9)])
@pytest.mark.parametrize("seed", range(3))
def test_every_colour_of_pixel_art_is_found(seed, side, count, scale):
    small = sprite(seed, side, count)
    image = small.repeat(scale, 0).repeat(scale, 1)
    present, areas = np.unique(small.reshape(-1, 3), axis=0, return_counts=True)
    wanted = dict(zip(map(tuple, present.tolist()), areas / areas.sum(), strict=True))
    for asked in (None, len(wanted), 256):
        assert {swatch.rgb: swatch.share for swatch in extract_palette(image, asked)} == pytest.approx(wanted)


@pytest.mark.parametrize(("ground", "inks"), [(WHITE, [BLACK]), (CREAM, [NAVY, RED]), (NAVY, [CREAM])])
@pytest.mark.parametrize(("size", "scale"), [(10, 1), (13, 1), (24, 1), (14, 4)])
def test_lettering_gives_its_inks(ground, inks, size, scale):
    for count in (None, 8, 1 + len(inks)):
        assert matches(extract_palette(lettering(ground, inks, size, scale), count), [ground, *inks], within=3)


@pytest.mark.parametrize("ink", [BLACK, RED])
@pytest.mark.parametrize("seed", range(3))
def test_thin_lines_give_the_darkest_of_their_ink(ink, seed):
    assert matches(extract_palette(hatching(WHITE, ink, seed)), [WHITE, ink], within=8)


@pytest.mark.parametrize("spoil", [lambda page: jpeg(page, 80), lambda page: noisy(page, 4)], ids=["jpeg", "scan"])
@pytest.mark.parametrize("size", [13, 24])
def test_spoilt_lettering_still_gives_its_ink(spoil, size):
    assert matches(
        extract_palette(spoil(lettering((240, 240, 236), [(30, 30, 36)], size)), 2),
        [(240, 240, 236), (30, 30, 36)],
        within=10,
    )


def test_a_photograph_on_a_page_keeps_its_colours_beside_the_ink(photo):
    page = lettering(WHITE, [NAVY], 13)
    page[150:290, 280:490] = photo
    palette = extract_palette(page, 8)
    assert len(palette) == 8
    assert gaps(palette, [WHITE, NAVY]).min(axis=0).max() < 3
    on_page, alone = (
        gaps(one, photo.reshape(-1, 3)).min(axis=0).mean() for one in (palette, extract_palette(photo, 6))
    )
    assert on_page < 1.15 * alone


def test_a_note_counts_the_images_colours_truly():
    flag = stripes([RED, NAVY, WHITE], 30)
    assert extract_palette(flag).notes == ("The image has only 3 of the 8 colours asked for.",)
    for image, options in (
        (hatching(WHITE, RED, 0), {}),
        (flag, {"skip_white": True}),
        (flag, {"rect": (0, 0, 60, 9)}),
        (flag, {"drop": RED}),
    ):
        (note,) = extract_palette(image, **options).notes
        assert note.startswith("Found 2 of the 8 colours asked for. Any others are")


def error_diffused(image):
    return np.dstack([np.array(Image.fromarray(image[..., c]).convert("1")) for c in range(3)]).astype(np.uint8) * 255


def ordered(image):
    matrix = np.zeros((1, 1))
    for _ in range(3):
        matrix = np.block([[4 * matrix, 4 * matrix + 2], [4 * matrix + 3, 4 * matrix + 1]])
    return (image > 4 * np.tile(matrix + 0.5, (60, 60))[: len(image), : len(image), None]).astype(np.uint8) * 255


@pytest.mark.parametrize(
    "screen",
    [
        error_diffused,
        ordered,
        lambda image: np.array(Image.fromarray(image).convert("P").convert("RGB")),
        lambda image: halftoned(image, 4),
        lambda image: jpeg(noisy(halftoned(image, 7), 5), 85),
        lambda image: halftoned(disc(1000), 15, fineness=1),
    ],
)
def test_a_screen_gives_the_colours_that_the_eye_sees(screen):
    image = screen(disc())
    palette = extract_palette(image, None)
    assert len(palette) == 2
    middle = len(image) // 2
    seen = image[:48].mean(axis=(0, 1)), image[middle - 48 : middle + 48, middle - 48 : middle + 48].mean(axis=(0, 1))
    assert matches(palette, seen, within=2)
    assert (palette.label_map(image) == 2).mean() == pytest.approx(np.pi / 9, abs=0.01)
    assert "the eye sees" in palette.notes[0]


def test_what_is_no_screen_is_left_alone():
    grid = np.full((600, 600, 3), 255, np.uint8)
    grid[::10] = grid[:, ::10] = NAVY
    slanted = (np.indices((600, 600)).sum(axis=0) % 6 < 3).astype(np.uint8)[..., None].repeat(3, 2) * 255
    squares = np.uint8([[RED, WHITE] * 8, [WHITE, RED] * 8] * 8).repeat(30, 0).repeat(30, 1)
    samples = [np.array(Image.open(path)) for path in ROOT.glob("sample_images/*.jpg")]
    for image in (grid, slanted, squares, noisy(disc(), 40), lettering(WHITE, [BLACK], 9), *samples):
        picture = segmenter.Picture(image)
        assert without_halftone(picture) is picture


def before_a_mesh(subject):
    y, x = np.indices(subject.shape[:2])
    mesh = np.where(((x + y) % 10 < 3) | ((x - y) % 10 < 3), 230, 20).astype(np.uint8)[..., None]
    return segmenter.Picture(np.where((x > subject.shape[1] / 2)[..., None], subject, mesh))


def test_a_mesh_in_a_photograph_is_no_halftone_but_dots_beside_flat_inks_are():
    shading = cv2.resize(np.random.default_rng(0).integers(0, 256, (20, 20, 3), np.uint8), (600, 600))
    photograph = before_a_mesh(shading)
    assert without_halftone(photograph) is photograph
    comic = before_a_mesh(np.uint8([[RED, WHITE] * 5, [WHITE, NAVY] * 5] * 5).repeat(60, 0).repeat(60, 1))
    assert without_halftone(comic) is not comic


def test_the_files_that_the_first_release_got_wrong(data):
    assert len(extract_palette(data / "failing" / "sprite.png", 16)) == 10
    assert matches(extract_palette(data / "failing" / "halftone.png", 2), [SKY, SKIN], within=2)
    assert colors(extract_palette(data / "failing" / "mat.png", trim=True)) == [(200, 60, 50), (40, 150, 90)]
