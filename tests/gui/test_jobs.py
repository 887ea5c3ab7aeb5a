"""One whole run of each job, by the mouse and the keys. Set SEGMENTER_SCREENS to a folder to keep its screens."""

import csv
import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
from PIL import Image
from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QApplication

import segmenter
from segmenter.gui.canvas.viewport import from_qimage
from segmenter.gui.dialogs.export import ExportDialog
from tests.support.driver import LEFT, PLAIN, SHIFT
from tests.support.project import ROOT

COFFEE = ROOT / "sample_images" / "coffee.jpg"


@pytest.fixture
def look(app):
    """Return a function that keeps a screen in both themes, if that is asked for."""

    def keep(name):
        for theme in ("light", "dark") if "SEGMENTER_SCREENS" in os.environ else ():
            app.window.set_theme(theme)
            app.qtbot.wait(100)
            app.window.grab().save(str(Path(os.environ["SEGMENTER_SCREENS"], f"{name}-{theme}.png")))

    return keep


def shown_panels(app):
    return [name for name, dock in app.window.docks.items() if dock.isVisible()]


def test_a_palette(app, answers, tmp_path, look):
    app.press("Alt+1")
    look("welcome")
    assert app.open(COFFEE) is None
    assert (shown_panels(app), app.canvas.view) == (["segments"], "original")
    app.window.panels["palette"].tools["pick"].trigger()
    app.click(285, y=140)
    look("palette")
    answers += [tmp_path / "coffee.gpl", tmp_path / "repainted.png"]
    app.press("Ctrl+E"), app.press("2"), app.press("Ctrl+E")
    palette = segmenter.load_palette(tmp_path / "coffee.gpl")
    assert (len(palette), palette[-1].rgb) == (9, tuple(app.document.opened.picture.rgb[140, 285]))
    assert {rgb for _, rgb in Image.open(tmp_path / "repainted.png").getcolors()} == {one.rgb for one in palette}


def test_a_cut_out(app, answers, tmp_path, look):
    app.open(COFFEE)
    app.press("Alt+2"), app.press("X")
    app.drag(app.at(65, 10), app.at(490, 395))
    app.press("A")
    app.click(285, y=140, button=Qt.MouseButton.RightButton)
    assert app.cutouts.finished.alpha[140, 285] == 0
    app.press("Ctrl+Z")
    app.click(150, y=300)
    app.drag(app.at(290, 240), app.at(210, 275))
    app.click(30, Qt.KeyboardModifier.AltModifier, y=30)
    look("cutout")
    alpha = app.cutouts.finished.alpha
    assert alpha[[140, 300, 30, 200], [285, 150, 30, 560]].tolist() == [255, 255, 0, 0]
    assert sum(app.color_at(560, 200)) < app.document.opened.picture.rgb[200, 560].sum() / 2
    for key, color in (("3", (255, 255, 255)), ("4", (0, 0, 0))):
        app.press(key)
        assert app.color_at(560, 200) == color

    app.window.panels["cutout"].editors["grow"].setValue(-3)
    app.press("2"), app.press("T")
    app.click(560, y=200)
    assert (app.cutouts.finished.alpha[200, 560], app.cutouts.finished.alpha.sum() < alpha.sum()) == (255, True)
    look("cutout-finished")
    answers += [tmp_path / "cup.webp", tmp_path / "mask.png"]
    app.press("Ctrl+E"), app.do("export_mask"), app.press("Ctrl+C")
    saved, alpha = np.array(Image.open(tmp_path / "cup.webp")), app.cutouts.finished.alpha
    assert (np.array(Image.open(tmp_path / "mask.png")) == alpha).all()
    assert (saved[..., 3].sum(), len(saved) < 400) == (alpha.sum(), True)
    assert (from_qimage(QApplication.clipboard().image()) == saved)[saved[..., 3] > 0].all()

    app.press("Ctrl+I")
    assert app.cutouts.finished.alpha[[140, 30], [285, 30]].tolist() == [0, 255]
    app.press("Ctrl+I"), app.do("cut_out_palette")
    assert app.window.palettes.palette == segmenter.extract_palette(COFFEE, 8, mask=alpha > 127)
    app.press("Alt+2")
    result = app.do("cut_out_segment")
    (label,) = app.document.selection
    assert (app.document.job, result.titles[label - 1]) == ("regions", "Cut-out")
    assert ((result.labels == label) == (alpha > 127)).all()


def test_flat_art(app, answers, tmp_path, look):
    app.open(COFFEE)
    app.press("Alt+3")
    assert (shown_panels(app), app.canvas.view) == (["segments"], "flat")
    app.panel.count.setValue(6)
    app.settle()
    app.click(285, y=140)
    answers += [QColor("#2f7fd1"), "Blue <coffee>", tmp_path / "a.svg", tmp_path / "a.pdf", tmp_path / "a.ora"]
    app.press("C"), app.press("R"), app.press("F7")
    app.window.panels["palette"].source.setCurrentText("The segments' own colours")
    result = app.settle()
    assert [swatch.title for swatch in app.window.palettes.palette] == list(result.titles)
    look("flat")
    app.do("export_svg"), app.do("export_numbers"), app.window.exports.sheet.export.click(), app.do("export_layers")
    assert '<g id="Blue_coffee" fill="#2f7fd1"><title>Blue &lt;coffee&gt;</title>' in (tmp_path / "a.svg").read_text()
    assert "Blue <coffee>" in "".join(
        page.get_textpage().get_text_range() for page in pypdfium2.PdfDocument(tmp_path / "a.pdf")
    )
    assert b"Blue &lt;coffee&gt;" in zipfile.ZipFile(tmp_path / "a.ora").read("stack.xml")


def test_regions(app, answers, tmp_path, monkeypatch, look):
    app.open(COFFEE)
    app.panel.count.setValue(20)
    before = app.settle().labels
    assert app.canvas.view == "outlines"
    app.press("B")
    app.drag(app.at(285, 140), app.at(285, 30))
    assert (app.document.result.labels[30:140, 285] == app.document.result.labels[140, 285]).all()
    app.press("K")
    app.drag(app.at(570, 100), app.at(570, 300))
    answers.append("=Table")
    result = app.press("R")
    (label,) = app.document.selection
    assert (result.count, result.labels[200, 590], result.labels[200, 550] != label) == (21, label, True)
    look("regions")
    app.press("Ctrl+I")
    assert app.document.selection == set(range(1, 22)) - {label}

    def fill_in(dialog):
        dialog.folder.text.setText(str(tmp_path))
        for name in ("csv", "outlines"):
            dialog.choices.boxes[name].setChecked(True)
        return True

    monkeypatch.setattr(ExportDialog, "exec", fill_in)
    answers.append(tmp_path / "screen.png")
    app.press("Ctrl+E"), app.do("export_more")
    assert (tmp_path / "screen.png").read_bytes() == (tmp_path / "coffee.outlines.png").read_bytes()
    assert json.loads((tmp_path / "coffee.json").read_text())["segments"][label - 1]["name"] == "=Table"
    assert list(csv.DictReader((tmp_path / "coffee.csv").open()))[label - 1]["name"] == "'=Table"
    app.press("V"), app.press("Esc")
    app.click(590, y=200), app.click(550, SHIFT, y=200)
    assert "=Table" in app.press("M").titles
    assert app.press("S").count == 21
    for _ in range(5):
        app.press("Ctrl+Z")
    assert (app.document.result.labels == before).all()


def test_a_value_study(app, answers, tmp_path, look):
    app.open(COFFEE)
    assert app.press("Alt+5").count == 4
    assert not app.panel.method.isVisible()
    app.panel.count.setValue(3)
    app.settle()
    histogram = app.panel.histogram
    low, high = histogram.cuts
    app.qtbot.mousePress(histogram, LEFT, PLAIN, QPoint(round(histogram.x_of(high + 8)), 30))
    assert not app.document.shown.final
    app.qtbot.mouseRelease(histogram, LEFT, PLAIN, QPoint(round(histogram.x_of(high + 8)), 30))
    cuts = app.settle().settings.cuts
    assert cuts == pytest.approx((low, high + 8), abs=0.4)
    app.qtbot.keyClick(histogram, Qt.Key.Key_Left)
    assert app.settle().settings.cuts == pytest.approx((low, cuts[1] - 1))
    look("values")
    answers.append(tmp_path / "study.png")
    app.press("Ctrl+E")
    expected = segmenter.segment(COFFEE, style="tones", simplify=0.5, cuts=app.document.settings.cuts)
    assert (np.array(Image.open(tmp_path / "study.png")) == expected.colors[expected.labels - 1]).all()
