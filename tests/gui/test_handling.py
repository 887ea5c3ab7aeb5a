"""How the window behaves around the jobs: focus, banners, small screens, stopping, pasting and icons."""

import configparser
import sys

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColorSpace
from PyQt6.QtWidgets import QApplication, QToolButton

import segmenter
from segmenter.gui.canvas.viewport import from_qimage, to_qimage
from segmenter.gui.jobs import JOBS
from segmenter.gui.plots import features
from segmenter.gui.plots.hierarchy import MOST_LEAVES
from segmenter.styles import auto_bandwidth
from tests.support.driver import INKS
from tests.support.scenes import disc


def test_a_number_box_leaves_the_shortcuts_alone(app, flag, answers, tmp_path):
    app.open(flag)
    box = app.panel.count
    box.setFocus()
    box.stepDown()
    assert (app.settle().count, app.press("Ctrl+Z").count) == (3, 4)
    box.selectAll()
    app.qtbot.keyClicks(box, "2")
    answers.append(tmp_path / "two.png")
    assert (app.press("Ctrl+E").count, (tmp_path / "two.png").exists()) == (2, True)
    app.qtbot.keyClick(box, Qt.Key.Key_Return)
    assert (app.press("3").count, app.canvas.view) == (2, "flat")


def test_nothing_pushes_the_window_off_a_small_screen(app, photo):
    app.document.change(method="hmac")
    app.open(photo)
    app.window.resize(1024, 600)
    app.panel.fold.button.click()
    for job in JOBS:
        app.do(f"job_{job}")
        for dock in app.window.docks.values():
            dock.show()
        app.settle(), app.qtbot.wait(20)
        assert app.window.size().width() == 1024 and app.window.size().height() == 600
    plot = app.window.insight_panel.plots["hierarchy"]
    app.do("job_regions")
    assert len(plot.data.leaves) == MOST_LEAVES < len(plot.data.hierarchy.levels[0].modes)


def test_a_banner_moves_nothing(app, flag):
    app.open(flag)
    before = app.canvas.mapToGlobal(app.at(10)), app.canvas.size()
    app.window.banner.say("Many words. " * 30)
    app.qtbot.wait(20)
    assert (app.canvas.mapToGlobal(app.at(10)), app.canvas.size()) == before
    assert app.window.banner.label.height() >= app.window.banner.label.heightForWidth(app.window.banner.label.width())


def test_a_swatch_lights_up_its_own_colour_in_the_flat_view(app, flag):
    app.document.change(segments=1)
    app.open(flag)
    app.do("view_flat")
    app.window.panels["palette"].swatches.pointed.emit(2)
    assert app.color_at(110) == INKS[1]


def test_stopping_a_new_picture_leaves_a_way_on(app, photo):
    app.document.job_changed.connect(app.document.cancel)
    assert app.open(photo) is None
    app.document.job_changed.disconnect(app.document.cancel)
    app.do("insight_panel")
    assert "no segments yet" in app.window.insight_panel.currentWidget().hint.text()
    app.window.banner.offer.click()
    assert (app.settle().count > 1, len(app.window.palettes.palette)) == (True, 8)


def test_insight_does_not_repeat_the_sweep(app, photo, monkeypatch):
    sweeps, sweep = [], auto_bandwidth.sweep
    monkeypatch.setattr(auto_bandwidth, "sweep", lambda *arguments: sweeps.append(1) or sweep(*arguments))
    app.document.change(range_bandwidth="auto")
    app.open(photo)
    app.do("insight_panel")
    app.document.change(range_bandwidth=4)
    app.settle()
    assert len(sweeps) == 1


def test_a_value_study_shows_no_methods_options(app, flag):
    app.open(flag)
    app.do("job_values")
    app.panel.fold.button.click()
    assert not any(editor.isVisible() for editor in app.advanced.options["blurring"].values())
    assert not app.advanced.general["smooth"].isVisible()
    app.window.document.change(simplify=0)
    app.settle()
    assert app.advanced.general["smooth"].isVisible()


def test_paste_converts_to_srgb(app):
    image = to_qimage(np.full((8, 9, 3), (200, 100, 50), np.uint8), exact=True)
    image.setColorSpace(QColorSpace(QColorSpace.NamedColorSpace.DisplayP3))
    QApplication.clipboard().setImage(image)
    app.do("paste")
    assert app.document.opened.picture.rgb[0, 0].tolist() == pytest.approx([215, 93, 31], abs=1)


def test_buttons_have_icons_or_words_and_tips_and_no_key_is_taken_twice(app, flag):
    app.open(flag)
    for job in JOBS:
        app.do(f"job_{job}")
        for action in (button.defaultAction() for button in app.window.findChildren(QToolButton) if button.isVisible()):
            assert not action or (action.toolTip() and (not action.icon().isNull() or action.isCheckable()))
        keys = [key.toString() for action in app.window.commands.actions.values() for key in action.shortcuts()]
        assert len(keys) == len(set(keys))


@pytest.mark.skipif("sys.platform != 'linux'")
def test_the_desktop_entry_runs_this_python(app, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/opt/my $tools/100%/python")
    app.do("install")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "segmenter.desktop")
    assert entry["Desktop Entry"]["Exec"] == r'"/opt/my \\$tools/100%%/python" -P -m segmenter gui %f'
    assert (tmp_path / "icons/hicolor/scalable/apps/segmenter.svg").exists()


def test_flatten_shows_a_preview_and_exports_at_full_size(app, photo, answers, tmp_path):
    app.open(photo), app.do("flatten")
    dialog = app.window.exports.flattening
    dialog.sliders["range_bandwidth"].edited.emit(9.0)
    app.settle()
    expected = segmenter.flatten(photo, range_bandwidth=9)
    assert np.array_equal(from_qimage(dialog.image)[..., :3], expected)
    answers.append(tmp_path / "flat.png")
    dialog.accept(), app.settle()
    assert np.array_equal(Image.open(tmp_path / "flat.png"), expected)


def test_the_feature_plot_can_look_from_where_clusters_part(app, photo):
    app.open(photo), app.choose_style("poster")
    app.do("insight_panel")
    plot = app.window.insight_panel.plots["features"]
    plot.apart.click()
    np.testing.assert_allclose(np.transpose(plot.chart.plotItem.items[0].getData()), plot.data.points @ plot.data.plane)


def test_among_regions_that_view_parts_the_regions_and_not_their_superpixels():
    inside = disc((120, 180), (90, 60), 40)[..., None] > 0.5
    image = np.where(inside, (230, 140, 60), (20, 90, 80)) + np.random.default_rng(0).normal(0, 6, (120, 180, 3))
    shown = features.gather(segmenter.segment(image.clip(0, 255).astype(np.uint8), segments=2))
    along, lightness = (shown.points @ shown.plane)[:, 0], shown.points[:, 2]
    first, second = sorted((along[lightness > 62], along[lightness < 40]), key=np.mean)
    assert first.max() < second.min()
