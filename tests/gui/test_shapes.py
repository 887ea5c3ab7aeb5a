"""The shapes style in the app."""

import pypdfium2
import pytest

from segmenter.gui.dialogs.export import ExportDialog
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
