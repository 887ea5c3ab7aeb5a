import numpy as np
import pytest

from segmenter.errors import SettingError
from segmenter.export.cutouts import framed, on_background
from segmenter.settings.framing import make_framing


def thing_in_a_corner():
    rgba = np.zeros((50, 80, 4), np.uint8)
    rgba[:10, :40] = 200, 100, 0, 255
    return rgba


@pytest.mark.parametrize(("pad", "margin"), [(0, 0), (7, 7), ("7", 7), ("25%", 10), (" 2.5 % ", 1)])
def test_the_margin_is_the_same_on_every_side_even_past_the_pictures_edge(pad, margin):
    rgba = thing_in_a_corner()
    padded = framed(rgba, make_framing(pad=pad))
    assert padded.shape == (10 + 2 * margin, 40 + 2 * margin, 4)
    assert (padded[margin : margin + 10, margin : margin + 40] == rgba[:10, :40]).all()
    assert padded.sum() == rgba.sum()


@pytest.mark.parametrize("color", ["blue", "#00f", "0000ff", "rgb(0, 0, 255)", (0, 0, 255), np.uint8([0, 0, 255])])
def test_a_background_shows_through_as_far_as_a_pixel_is_clear(color):
    rgba = np.uint8([[(200, 100, 0, 255), (200, 100, 0, 51), (0, 0, 0, 0)]])
    background = make_framing(background=color).background
    assert on_background(rgba, background).tolist() == [[[200, 100, 0], [40, 20, 204], [0, 0, 255]]]


@pytest.mark.parametrize("pad", [-1, 0.1, "101%", "-5%", "nan", "%", "", True, 10**9, (1, 2)])
def test_a_wrong_margin_is_refused(pad):
    with pytest.raises(SettingError, match="pad must be whole pixels"):
        make_framing(pad=pad)


@pytest.mark.parametrize("color", ["", "wite", "#ffffff80", "rgb(300, 0, 0)", (1, 2), (0.5, 0.5, 0.5), 255])
def test_a_wrong_background_is_refused(color):
    with pytest.raises(SettingError, match="background must be an opaque colour"):
        make_framing(background=color)
