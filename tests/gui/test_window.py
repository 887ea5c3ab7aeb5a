"""The app's real flows, on real workers."""

import json

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent, QWheelEvent
from PyQt6.QtWidgets import QAbstractButton, QAbstractSlider, QAbstractSpinBox, QApplication, QComboBox, QScrollBar

import segmenter
from segmenter.gui.canvas.viewport import from_qimage, to_qimage
from segmenter.gui.dialogs.export import ExportDialog
from segmenter.gui.dialogs.help import about_dialog, shortcuts_dialog
from segmenter.gui.jobs import JOBS
from segmenter.result import origin_of
from segmenter.settings.methods import METHODS
from segmenter.settings.palette import PALETTE_FORMATS
from tests.support.driver import INKS, LEFT, PLAIN, SHIFT, Driver
from tests.support.project import run_command
from tests.support.scenes import stripes


def test_a_sample_opens_and_is_segmented_at_once(app):
    assert len(app.window.welcome.samples) == 4
    app.window.welcome.samples[1].click()
    assert (app.settle().labels == segmenter.segment(app.document.opened.source).labels).all()
    assert len(app.window.palettes.palette) == app.window.panels["palette"].swatches.topLevelItemCount() == 8


def test_drop_paste_and_recent_files(app, flag, photo):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(flag))])
    app.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, mime, LEFT, PLAIN))
    assert app.settle().count == 4
    QApplication.clipboard().setImage(to_qimage(photo))
    app.do("paste")
    assert (app.document.opened.picture.rgb == photo).all()
    app.window.commands.list_recent()
    app.window.commands.recent.actions()[0].trigger()
    assert app.settle().count == 4


def test_a_bad_file_keeps_the_work(app, flag, tmp_path):
    result = app.open(flag)
    (tmp_path / "<i>bad.jpg").write_text("no")
    assert app.open(tmp_path / "<i>bad.jpg") is result
    assert app.window.banner.isVisible()
    assert "<i>bad.jpg is not an image" in app.window.banner.label.text()
    assert app.window.banner.label.textFormat() == Qt.TextFormat.PlainText


def test_views_hover_and_transparency(app):
    image = stripes([(*ink, 255) for ink in INKS[:2]] + [(0, 0, 0, 0)], [80, 60, 40], height=90)
    app.open(image)
    for view in (one.name for one in JOBS["regions"].scene.views):
        app.do(f"view_{view}")
        assert (app.color_at(30) == INKS[0], app.color_at(110) == INKS[1]) == (view != "labels",) * 2
        assert app.color_at(160) in [(255,) * 3, (204,) * 3]
    app.do("view_flat")
    app.move(app.at(100))
    assert "#1ea046  ·  5,400 pixels" in app.window.status.info.text()
    assert app.color_at(110) != INKS[1]
    app.do("view_split")
    app.drag(QPoint(round(app.canvas.divider_x()), app.at(0).y()), app.at(36))
    assert app.canvas.divider == pytest.approx(0.2, abs=0.01)


def test_zoom_keeps_the_point_under_the_cursor(app, photo):
    app.open(photo)
    for _ in range(4):
        app.do("zoom_in")
    point, camera = QPointF(200, 150), app.canvas.camera
    before, zoom = camera.to_picture(point), camera.zoom
    QApplication.sendEvent(
        app.canvas,
        QWheelEvent(
            point, point, QPoint(), QPoint(0, 240), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        ),
    )
    assert camera.zoom > zoom
    assert (camera.to_picture(point) - before).manhattanLength() < 0.2
    app.drag(QPoint(200, 150), QPoint(260, 190))
    assert (camera.to_picture(QPointF(260, 190)) - before).manhattanLength() < 0.2
    assert not app.document.selection
    app.do("actual"), app.do("view_original")
    corner = camera.frame().topLeft().toPoint()
    assert (from_qimage(app.canvas.grab().toImage())[corner.y() :, corner.x() :][:140, :210, :3] == photo).all()


def test_the_slider_previews_and_then_gives_the_full_result(app, photo):
    analysis = origin_of(app.open(photo)).analysis
    app.panel.slider.setSliderDown(True)
    app.panel.slider.setValue(600)
    count = len(app.document.shown.areas) - 1
    assert (count, app.document.shown.final, app.document.settings.segments) == (31, False, None)
    app.panel.slider.setSliderDown(False)
    assert origin_of(app.settle()).analysis is analysis
    assert (app.document.result.labels == segmenter.segment(photo, segments=count).labels).all()
    app.qtbot.keyClick(app.panel.slider, Qt.Key.Key_Home)
    app.qtbot.keyClick(app.panel.slider, Qt.Key.Key_Right)
    assert app.settle().count == 2


def test_every_method_and_style_matches_the_library(app, photo):
    small = photo[::5, ::5].copy()
    app.open(small)
    app.panel.fold.button.click()
    for style in ("regions", "poster"):
        app.choose_style(style)
        for index, method in enumerate(METHODS):
            app.panel.method.setCurrentIndex(index)
            app.settle()
            app.panel.count.setValue(3 + index)
            assert (
                app.settle().labels == segmenter.segment(small, style=style, method=method, segments=3 + index).labels
            ).all()
    app.advanced.options["exact"]["kernel"].setCurrentIndex(1)
    assert app.document.settings.as_dict()["kernel"] == "epanechnikov"
    app.advanced.reset.click()
    assert app.settle().settings == segmenter.segment(small, style="shapes", emphasis=True).settings


def test_merge_split_undo_and_redo(app, flag):
    original = app.open(flag).labels
    app.click(10), app.click(150, SHIFT)
    assert app.document.selection == {1, 3}
    merged = app.do("merge").labels
    assert merged[0, [10, 100, 150, 190]].tolist() == [1, 2, 1, 3]
    app.document.change(smooth=3)
    assert (app.settle().labels == merged).all()
    app.panel.count.setValue(2)
    assert app.settle().count == 2
    assert (app.do("undo").labels == merged).all()
    app.click(10)
    assert (app.do("split").labels == original).all()
    app.do("undo"), app.do("undo")
    assert (app.do("undo").labels == original).all()
    assert (app.do("redo").labels == merged).all()


def test_a_split_is_the_trees_next_step(app, photo):
    app.document.change(segments=1)
    app.open(photo)
    app.do("next")
    assert (app.do("split").labels == segmenter.segment(photo, segments=2).labels).all()


def test_exporting_does_not_count_as_saving(app, flag, answers, tmp_path, monkeypatch):
    app.open(flag)
    app.click(10), app.click(100, SHIFT)
    result = app.do("merge")

    def fill_in(dialog):
        dialog.folder.text.setText(str(tmp_path / "out"))
        dialog.name.setText("a")
        for box in dialog.choices.boxes.values():
            box.setChecked(True)
        return True

    monkeypatch.setattr(ExportDialog, "exec", fill_in)
    app.do("export_more")
    assert (np.load(tmp_path / "out" / "a.labels.npy") == result.labels).all()
    assert json.loads((tmp_path / "out" / "a.json").read_text())["edited"]
    answers.append(False)
    app.do("export_more")
    answers.append(None)
    assert not app.window.close()
    answers.append(False)
    assert app.window.close()
    assert not answers


def test_cut_outs_and_settings_files(app, flag, answers, tmp_path, cli):
    app.open(flag)
    app.click(100)
    app.do("copy")
    assert from_qimage(QApplication.clipboard().image()).tolist() == [[[*INKS[1], 255]] * 60] * 90
    answers += [tmp_path / "cut.png", flag, tmp_path / "s.json"]
    app.do("export_cut_out")
    assert Image.open(tmp_path / "cut.png").size == (60, 90)
    app.do("export_cut_out")
    assert "is an input" in app.window.banner.label.text()
    app.document.change(style="poster", segments=3)
    app.do("save_settings")
    assert "3 segments" in cli("segment", flag, "-o", tmp_path, "--settings", tmp_path / "s.json").stderr
    app.advanced.reset.click()
    app.do("job_palette")
    app.window.files.load_settings(tmp_path / "s.json")
    assert (app.settle().count, app.panel.look.currentData(), app.document.job) == (3, "poster", "flat")


def test_the_palette_panel(app, flag, answers, tmp_path):
    app.do("job_palette")
    app.open(flag)
    panel, model = app.window.panels["palette"], app.window.palettes
    swatches = panel.swatches
    app.qtbot.mouseClick(swatches.viewport(), LEFT, PLAIN, swatches.visualItemRect(swatches.topLevelItem(1)).center())
    assert QApplication.clipboard().text() == "#1ea046"
    swatches.pointed.emit(2)
    assert (app.color_at(110), app.color_at(30) == INKS[0]) == (INKS[1], False)
    answers += [tmp_path / f"p{suffix}" for suffix in PALETTE_FORMATS] + [
        tmp_path / "repainted.png",
        tmp_path / "map.png",
    ]
    for name in ["palette"] * len(PALETTE_FORMATS) + ["repainted", "swatch_map"]:
        app.do(name)
    assert len(list(tmp_path.glob("p.*"))) == len(PALETTE_FORMATS)
    assert (np.array(Image.open(tmp_path / "repainted.png")) == np.array(Image.open(flag))).all()
    assert np.array(Image.open(tmp_path / "map.png"))[0, -1] == 4
    panel.source.setCurrentText("Selected segments")
    app.settle()
    app.click(150)
    assert [swatch.rgb for swatch in model.palette] == [INKS[2]]
    panel.source.setCurrentText("A rectangle")
    app.drag(app.at(90, 70), app.at(20, 10))
    assert [swatch.rgb for swatch in model.palette] == INKS[:2]
    panel.editors["colors"].setValue(1)
    app.settle()
    assert len(model.palette) == 1


def test_the_insight_panel(app, photo):
    app.open(photo)
    insight = app.window.insight_panel
    assert not insight.isVisible()
    app.do("insight_panel")
    assert len(insight.plots["features"].chart.listDataItems()) == 3
    assert insight.plots["hierarchy"].data is None
    app.document.change(style="poster", method="hmac")
    app.window.docks["insight"].show()
    count = app.settle().count
    plot = insight.plots["hierarchy"]
    assert len(plot.ridge.listDataItems()[0].yData) == 21
    plot.pick_level(QPointF(0, len(plot.data.hierarchy.levels) - 2.2))
    assert app.settle().count < count
    assert plot.data.hierarchy.level == len(plot.data.hierarchy.levels) - 2


def test_cancel_returns_to_the_result_on_show(app, photo):
    app.document.change(style="poster")
    result = app.open(photo)
    app.document.change(method="exact")
    app.qtbot.waitUntil(app.window.status.cancel.isVisible)
    app.qtbot.waitUntil(lambda: "will take" in app.window.status.doing.text(), timeout=60_000)
    app.window.status.cancel.click()
    assert app.settle() is result
    assert (app.document.is_current, app.panel.method.currentData()) == (True, "blurring")


def test_fifty_rapid_changes_never_show_a_stale_result(app, photo):
    rng, images = np.random.default_rng(0), [photo, photo[::-1, :150].copy(), photo[:90].copy()]
    document, fresh = app.document, []
    document.result_changed.connect(
        lambda: fresh.append(
            not document.result
            or (document.result.settings, document.result.labels.shape)
            == (document.settings, document.opened.picture.shape)
        )
    )
    for turn in range(50):
        if turn % 4 == 0:
            app.window.open(last := images[rng.integers(3)])
        else:
            document.change(
                segments=int(rng.integers(2, 12)), style=str(rng.choice(["regions", "poster"])), smooth=turn % 3
            )
        app.qtbot.wait(int(rng.integers(40)))
    assert (app.settle().labels == segmenter.segment(last, **document.settings.as_dict()).labels).all()
    assert all(fresh)


def test_controls_have_names_and_help_opens(app, flag):
    app.open(flag)
    app.do("insight_panel")
    for kind in (QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox):
        for control in app.window.findChildren(kind):
            own = (
                not isinstance(control, QScrollBar)
                and not control.objectName().startswith(("qt_", "Scroll"))
                and control.isVisible()
            )
            assert not own or control.accessibleName() or control.text()
    assert segmenter.__version__ in about_dialog(app.window).text()
    assert shortcuts_dialog(app.window, app.window.commands.actions.values()).layout().count() > 50


def test_layout_and_theme_are_remembered(app, flag, qtbot):
    app.open(flag)
    app.do("palette_panel"), app.do("theme_dark")
    app.window.close()
    again = Driver(qtbot, job=None)
    again.open(flag)
    assert [dock.isVisible() for dock in again.window.docks.values()] == [True, True, False]
    assert QApplication.palette().window().color().lightness() < 80
    again.close()


@pytest.mark.skipif("sys.platform != 'linux'")
@pytest.mark.parametrize("environment", [{"QT_QPA_PLATFORM": ""}, {"QT_QPA_PLATFORM": "missing"}])
def test_without_a_display_it_names_the_other_commands(environment):
    done = run_command("photo.jpg", DISPLAY="", WAYLAND_DISPLAY="", **environment)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "segmenter palette" in done.stderr


def test_the_batch_dialog_uses_the_present_settings(app, flag, tmp_path):
    (tmp_path / "bad.png").touch()
    app.document.change(segments=3)
    app.do("batch")
    dialog = app.window.batch
    dialog.folder.text.setText(str(tmp_path))
    dialog.output.text.setText(str(tmp_path / "out"))
    dialog.operations["palette"].switch.click()
    dialog.start.click()
    app.qtbot.waitUntil(lambda: not dialog.worker.busy, timeout=240_000)
    assert dialog.state.text() == "1 done, 1 failed."
    assert "bad.png is empty" in dialog.problems.toPlainText()
    assert len(json.loads((tmp_path / "out" / "<b>flag.json").read_text())["segments"]) == 3
    assert (tmp_path / "out" / "<b>flag.palette.json").exists()


def test_auto_tolerance_and_tones(app, photo):
    app.open(photo)
    app.do("insight_panel")
    app.choose_style("poster")
    app.window.docks["insight"].show()
    app.advanced.auto.click()
    assert (app.settle().labels == segmenter.segment(photo, style="poster", range_bandwidth="auto").labels).all()
    plots = app.window.insight_panel.plots
    assert app.advanced.tolerance.value() == pytest.approx(plots["bandwidths"].data[0].bandwidth, abs=0.06)
    plots["bandwidths"].pick(QPointF(np.log10(2.5), 0))
    assert (app.settle().settings.range_bandwidth, app.advanced.auto.isChecked()) == (2.5, False)
    app.choose_style("tones")
    app.window.docks["insight"].show()
    assert (app.settle().count, len(plots["tones"].data.cuts)) == (4, 3)
    assert app.window.insight_panel.currentWidget() is plots["tones"]
    app.do("next")
    assert app.do("split").count == 5
