"""The shapes style in the app."""

import pypdfium2
import pytest
from PyQt6.QtCore import Qt

import segmenter
from segmenter.gui.dialogs.export import ExportDialog
from segmenter.settings.segmentation import make_settings
from tests.support.driver import INKS, SHIFT
from tests.support.scenes import stripes


def choose_shapes(app, image):
    app.open(image)
    return app.do("job_flat")


def test_detail_and_the_panels_palette(app, photo):
    usual = choose_shapes(app, photo)
    assert app.panel.shape_controls.isVisible() and not app.panel.method_controls.isVisible()
    app.panel.detail.setValue(0)
    assert app.settle().settings.detail == 0
    assert (app.do("undo").labels == usual.labels).all()

    app.window.palettes.replace(2, name="Crema")
    app.settle()
    app.panel.use_palette.click()
    result = app.settle()
    assert [tuple(color) for color in result.colors] == [swatch.rgb for swatch in app.window.palettes.palette]
    assert (result.titles[2], app.panel.automatic.isChecked()) == ("Crema", False)
    app.panel.count.setValue(3)
    assert (app.settle().count, app.document.settings.palette) == (3, ())


def test_unused_paints_are_passed_over_and_a_merge_can_be_split(app):
    choose_shapes(app, stripes(INKS[:2], [60, 40]))
    app.document.change(palette=["#000000", "#1ea046", "#c81e28"])
    assert app.settle().areas.tolist() == [0, 1600, 2400]
    app.canvas.select_next(1)
    assert app.document.selection == {2}
    app.click(10, SHIFT)
    assert app.do("merge").areas.tolist() == [0, 0, 4000]
    assert app.do("split").areas.tolist() == [0, 1600, 2400]


def test_insight_has_nothing_to_plot(app, photo):
    choose_shapes(app, photo)
    app.do("insight_panel")
    app.settle()
    assert [plot.data for plot in app.window.insight_panel.plots.values()] == [None] * 4


def test_a_sheet_on_the_chosen_page(app, tmp_path, monkeypatch):
    choose_shapes(app, stripes(INKS[:2], [60, 40]))

    def fill_in(dialog):
        dialog.folder.text.setText(str(tmp_path))
        dialog.name.setText("a")
        dialog.choices.boxes["numbers"].setChecked(True)
        dialog.choices.page.setCurrentText("huge")
        assert "no page" in dialog.problem.text() and not dialog.export.isEnabled()
        dialog.choices.page.setCurrentText("10x12in")
        return dialog.export.isEnabled()

    monkeypatch.setattr(ExportDialog, "exec", fill_in)
    app.do("export_more")
    assert pypdfium2.PdfDocument(tmp_path / "a.numbers.pdf")[0].get_size() == pytest.approx((720, 864))


def test_the_sheet_is_seen_on_its_page_before_it_is_exported(app, answers, tmp_path):
    choose_shapes(app, stripes(INKS[:2], [60, 40]))
    sheet = app.window.exports.sheet
    app.trigger("export_numbers")
    assert sheet.isVisible() and not sheet.export.isEnabled()
    app.settle()
    assert "297 × 210 mm" in sheet.state.text()
    for typed, words in (("huge", "no page"), ("10x12in", "254 × 305 mm")):
        sheet.page.lineEdit().selectAll()
        app.qtbot.keyClicks(sheet.page, typed)
        assert not sheet.export.isEnabled()
        app.qtbot.keyClick(sheet.page, Qt.Key.Key_Return), app.settle()
        assert words in sheet.state.text()
    shown = sheet.view.viewport().grab().toImage()
    middle = shown.height() // 2
    assert len({shown.pixel(x, middle) for x in range(shown.width())}) > 2  # The surround, the paper and its lines.
    assert sheet.view.verticalScrollBar().maximum() == 0
    sheet.view.zoom_by(3)
    assert sheet.view.verticalScrollBar().value() > 0
    answers.append(tmp_path / "a.pdf")
    sheet.export.click(), app.settle()
    assert pypdfium2.PdfDocument(tmp_path / "a.pdf")[0].get_size() == pytest.approx((720, 864))
    app.do("export_numbers")
    assert sheet.page.currentText() == "10x12in"


def emphasis(app):
    settings = app.settle().settings
    assert app.panel.emphasis.isChecked() == settings.emphasis and not app.deep.isVisible()
    return settings.emphasis, settings.features


def test_the_emphasis_goes_by_the_model_if_that_is_preferred(deep_app, flag):
    app = deep_app
    app.do("job_flat"), app.open(flag)
    assert emphasis(app) == (True, "deep")
    app.panel.emphasis.click()
    assert (emphasis(app), app.document.state.prefers_deep) == ((False, "basic"), True)
    app.panel.emphasis.click()
    assert emphasis(app) == (True, "deep")
    app.choose_style("poster"), app.choose_style("shapes")
    assert emphasis(app) == (True, "deep")
    app.trigger("job_regions"), app.deep.switch.click(), app.do("job_flat")
    assert emphasis(app) == (True, "basic")


def test_without_the_model_the_emphasis_silently_goes_by_contrast(app, hub, flag):
    app.do("job_flat"), app.open(flag)
    assert emphasis(app) == (True, "basic")
    app.document.apply(make_settings({"style": "shapes", "features": "deep", "detail": 0.2}))
    assert (emphasis(app), app.document.settings.detail) == ((True, "basic"), 0.2)
    assert (app.document.is_current, app.message, hub.requests) == (True, "", [])


def test_simplify_is_a_setting_of_the_value_study(app, photo):
    app.do("job_values")
    assert app.open(photo).settings.simplify == 0.5
    app.panel.histogram.dragged.emit([50.0])
    assert (len(app.document.shown.areas), app.document.shown.final, app.document.busy) == (3, False, False)
    app.panel.simplify.setValue(0)
    assert (app.settle().labels == segmenter.segment(photo, style="tones", segments=4).labels).all()
