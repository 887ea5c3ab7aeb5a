"""Steering a palette in the app."""

import json

import pytest
from PIL import Image
from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QColor, QDropEvent
from PyQt6.QtWidgets import QApplication, QFileDialog, QLineEdit

import segmenter
from segmenter.gui.dialogs import questions
from segmenter.settings.palette import PALETTE_FORMATS
from tests.support.driver import INKS, LEFT, PLAIN
from tests.support.palettes import colors, gaps
from tests.support.scenes import matted, stripes


def use(app, tool, row=None):
    panel = app.window.panels["palette"]
    if row is not None:
        panel.swatches.go_to(row)
    assert panel.tools[tool].isEnabled()
    panel.tools[tool].trigger()
    app.settle()
    return app.window.palettes.palette


def test_each_edit_changes_one_thing_and_can_be_undone(app, photo, monkeypatch):
    result = app.open(photo)
    model, swatches = app.window.palettes, app.window.panels["palette"].swatches
    steps = [model.palette]
    first = colors(model.palette)

    steps.append(use(app, "remove", 1))
    assert colors(model.palette) == first[:1] + first[2:]
    monkeypatch.setattr(questions, "ask_color", lambda *_: QColor(0, 90, 200))
    steps.append(use(app, "edit", 0))
    assert colors(model.palette) == [(0, 90, 200), *first[2:]]
    use(app, "rename", 0)
    editor = swatches.findChild(QLineEdit)
    editor.setText("<b>Cobalt")
    app.qtbot.keyClick(editor, Qt.Key.Key_Return)
    app.qtbot.waitUntil(lambda: swatches.topLevelItem(0).text(0) == "<b>Cobalt")
    app.settle()
    steps.append(model.palette)
    steps.append(use(app, "down", 0))
    assert model.palette[1].title == "<b>Cobalt"
    use(app, "pick")
    app.click(30)
    steps.append(model.palette)
    assert (model.palette[-1].rgb, model.picking, app.document.selection) == (tuple(photo[20, 30]), False, frozenset())
    assert [model.is_locked(rgb) for rgb in colors(model.palette)] == [False, True] + [False] * 5 + [True]

    app.window.panels["palette"].editors["colors"].setValue(12)
    app.settle()
    assert (len(model.palette), model.palette[1].title) == (12, "<b>Cobalt")
    assert gaps(model.palette, [first[1]]).min() > 11
    for step in reversed(steps):
        assert app.do("undo") is result
        assert [(one, one.title) for one in model.palette] == [(one, one.title) for one in step]
    app.do("redo")
    assert model.palette == steps[1]


def test_locks_dragging_and_copying(app, flag):
    app.open(flag)
    panel, model = app.window.panels["palette"], app.window.palettes
    swatches = panel.swatches
    row = swatches.visualItemRect(swatches.topLevelItem(3))
    app.qtbot.mouseClick(swatches.viewport(), LEFT, PLAIN, QPoint(row.right() - 8, row.center().y()))
    swatches.dropEvent(QDropEvent(QPointF(9, 2), Qt.DropAction.MoveAction, QMimeData(), LEFT, PLAIN))
    panel.editors["colors"].setValue(2)
    app.settle()
    assert colors(model.palette)[0] == INKS[3]
    panel.notation.setCurrentIndex(1)
    panel.copy_all.click()
    assert QApplication.clipboard().text().splitlines() == [f"rgb{rgb}" for rgb in colors(model.palette)]
    use(app, "copy", 0)
    assert QApplication.clipboard().text() == "rgb(240, 220, 60)"
    assert use(app, "start_over") == segmenter.extract_palette(flag, 2)


def test_a_light_swatch_has_a_border(app):
    app.window.set_theme("light")
    app.open(stripes([(255, 255, 255)], 60))
    swatches = app.window.panels["palette"].swatches
    middle = swatches.visualItemRect(swatches.topLevelItem(0)).center().y()
    image = swatches.viewport().grab().toImage()
    assert [image.pixelColor(x, middle).lightness() > 230 for x in (2, 4, 20)] == [True, False, True]


def test_a_dropped_file_brings_its_names_and_they_are_not_lost(app, flag, answers, tmp_path):
    app.open(flag)
    (tmp_path / "own.csv").write_text("Name,Hex\nLeaf,#1ea046\nSnow,#ffffff")
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(tmp_path / "own.csv"))])
    app.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, mime, LEFT, PLAIN))
    app.settle()
    answers += [None, tmp_path / "own.csv.ase", False]
    assert not app.window.close()
    app.do("palette")
    assert [one.own_name for one in segmenter.load_palette(tmp_path / "own.csv.ase")] == ["", "Leaf", "", "", "Snow"]
    assert app.window.close()


def test_the_batch_dialog_takes_the_panels_steering_and_formats(app, flag, tmp_path):
    (folder := tmp_path / "in").mkdir()
    Image.fromarray(matted(stripes(INKS[:2], 50, 80), (230, 230, 230), 30)).save(folder / "a.png")
    app.open(flag)
    app.window.palettes.replace(3, name="Lemon")
    app.window.panels["palette"].editors["trim"].click()
    app.settle()
    dialog = app.window.batch
    dialog.folder.text.setText(str(folder))
    dialog.output.text.setText(str(tmp_path / "out"))
    dialog.operations["palette"].switch.click()
    dialog.operations["palette"].choices.boxes[".gpl"].click()
    dialog.start.click()
    app.qtbot.waitUntil(lambda: not dialog.worker.busy, timeout=240_000)
    assert colors(segmenter.load_palette(tmp_path / "out" / "a.palette.gpl")) == [INKS[1], INKS[0], INKS[3]]
    assert json.loads((tmp_path / "out" / "a.palette.json").read_text())["colors"][2]["title"] == "Lemon"


def test_the_selection_follows_the_colour(app, photo):
    app.open(photo)
    panel, model = app.window.panels["palette"], app.window.palettes
    panel.swatches.go_to(6)
    chosen, rows = model.palette[6].rgb, set()
    for count in (12, 3, 8):
        panel.editors["colors"].setValue(count)
        app.settle()
        assert panel.swatches.row == gaps(model.palette, [chosen]).argmin()
        rows.add(panel.swatches.row)
    assert (len(rows) > 1, model.palette[panel.swatches.row].rgb) == (True, chosen)
    use(app, "remove", 2)
    assert panel.swatches.row == 2


@pytest.mark.parametrize(
    ("typed", "replies", "written"),
    [
        (["x.CSV"], [], "x.CSV"),
        (["study 1.2"], [], "study 1.2.png"),
        (["x.xlsx"], [None], None),
        (["x.xlsx"], [False], "x.xlsx.png"),
        (["x.xlsx", "x.csv"], [True], "x.csv"),
    ],
)
def test_an_unknown_extension_is_asked_about(tmp_path, monkeypatch, typed, replies, written):
    names, left = iter(typed), list(replies)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / next(names)), ""))
    monkeypatch.setattr(questions, "choose", lambda *_: left.pop())
    assert questions.ask_save_path(None, "Export", tmp_path, PALETTE_FORMATS) == (written and tmp_path / written)
    assert not left
