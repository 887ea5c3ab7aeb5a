"""Small accents on a subject, among many tones of fur or skin."""

import cv2
import numpy as np
import pytest
from skimage import data as photographs

from segmenter import extract_palette
from segmenter.imaging.color.cielab import to_rgb
from segmenter.palette.extraction.salience import salience_of
from tests.support.palettes import colors, gaps

SIDE = 256


def furred(accent, places, radius):
    """Mottled browns, with shaded discs that fade into them."""
    rng = np.random.default_rng(0)
    tone, tint = (cv2.resize(rng.normal(size=(24, 24)), (SIDE, SIDE), interpolation=cv2.INTER_CUBIC) for _ in range(2))
    lab = np.dstack([52 + 17 * tone, 14 + 2 * tint, 24 + 6 * tint])
    cover = np.zeros((SIDE, SIDE))
    for place in places:
        cv2.circle(cover, place, radius, 1, -1)
    shaded = accent + np.dstack([rng.normal(0, spread, cover.shape) for spread in (6, 3, 3)])
    lab += cv2.GaussianBlur(cover, (0, 0), 1)[..., None] * (shaded - lab)
    return to_rgb(lab.reshape(-1, 3)).reshape(SIDE, SIDE, 3).astype(np.uint8)


@pytest.mark.parametrize(
    ("accent", "places", "radius"), [((55, -3, 36), [(105, 110), (150, 110)], 7), ((45, 36, 24), [(128, 160)], 8)]
)
def test_eyes_and_lips_are_among_eight_colours(accent, places, radius):
    image = furred(np.array(accent), places, radius)
    palette = extract_palette(image)
    assert len(palette) == 8
    assert gaps(palette, to_rgb(np.array([accent]))).min() < 7
    assert colors(extract_palette(np.rot90(image))) == colors(palette)


def test_a_real_cats_eyes_join_a_locked_colour():
    palette = extract_palette(photographs.chelsea(), keep="#000000")
    assert (0, 0, 0) in colors(palette)
    assert any(a < 6 and b > 28 for _, a, b in (swatch.lab for swatch in palette))


def test_salience_prefers_the_middle_and_ignores_what_is_hidden():
    lab, opacity = np.full((100, 100, 3), (50, 20, 20), np.float32), np.ones((100, 100))
    lab[48:52, 48:52], lab[2:6, 2:6] = (50, -20, 20), (50, 20, -20)
    lab[60:], opacity[60:] = 0, 0
    salience = salience_of(lab, opacity)
    assert salience[50, 50] > 0.9 > 0.2 > salience[4, 4] > 0.01 > salience[59, 20]
