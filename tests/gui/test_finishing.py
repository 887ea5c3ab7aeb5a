"""Filling a cut-out's holes, and copying it."""

import io

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtWidgets import QApplication

from segmenter.gui.canvas.viewport import from_qimage
from segmenter.settings.cutouts import BOX, MARK, TOUCH
from tests.support.driver import INKS

LEFT_EYE, RIGHT_EYE = np.s_[40:60, 50:70], np.s_[40:60, 90:110]


@pytest.fixture
def face(app):
    """The app, with a face cut out whose eyes are as white as the paper, and have become holes."""
    picture = np.full((120, 160, 3), 255, np.uint8)
    picture[20:100, 30:130] = INKS[0]
    picture[LEFT_EYE] = picture[RIGHT_EYE] = 255
    app.do("job_cutout"), app.open(picture)
    app.cutouts.add(BOX, True, [(20, 10), (140, 110)])
    app.settle()
    assert not app.cutouts.finished.alpha[LEFT_EYE].any()
    return app


def test_holes_are_filled_in_their_own_colour_before_the_hard_brush(face):
    switch = face.window.panels["cutout"].fill_holes
    face.cutouts.add(TOUCH, False, [(100, 50)], 3)
    switch.click(), face.settle()
    rgba = face.cutouts.finished.rgba()
    assert (rgba[LEFT_EYE] == 255).all() and rgba[[50, 42, 5], [100, 92, 5], 3].tolist() == [0, 255, 0]
    face.do("undo")
    assert not (switch.isChecked() or face.cutouts.finished.alpha[LEFT_EYE].any())


def test_a_click_to_drop_reopens_one_hole_and_inverting_comes_last(face):
    face.cutouts.change(fill_holes=True)
    face.cutouts.add(MARK, False, [(100, 50)])
    face.settle()
    alpha = face.cutouts.finished.alpha
    assert (alpha[LEFT_EYE].min(), alpha[RIGHT_EYE].max()) == (255, 0)
    face.do("invert")
    assert np.array_equal(face.cutouts.finished.alpha, 255 - alpha)


@pytest.mark.parametrize("kind", ["image/png", 'application/x-qt-windows-mime;value="PNG"'])
def test_a_copy_carries_png_data(face, kind):
    def copied():
        face.do("copy")
        clipboard = QApplication.clipboard()
        pixels = np.array(Image.open(io.BytesIO(clipboard.mimeData().data(kind).data())))
        assert np.array_equal(pixels, from_qimage(clipboard.image()))
        return pixels

    assert np.array_equal(copied(), face.cutouts.finished.rgba()[20:100, 30:130])
    face.do("job_regions"), face.click(40, y=80)
    assert copied()[[0, 30], [0, 30], 3].tolist() == [255, 0]
