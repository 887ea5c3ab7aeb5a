"""Teaching classes on one picture, and using the result."""

import csv
import json
import threading

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QApplication, QToolBar

from segmenter.gui.dialogs.export import ExportDialog
from segmenter.gui.jobs import JOBS
from segmenter.gui.models import classes_work
from segmenter.settings.classes import MOST_CLASSES, usual_color
from segmenter.settings.palette import Named
from tests.support.classes_app import BLUE, GREEN, RED, found, paint, pick, rows, teach_three, teach_two, write_flags
from tests.support.driver import INKS


@pytest.fixture
def flags(tmp_path):
    return write_flags(tmp_path / "flags")


@pytest.fixture
def panel(app):
    return app.window.panels["classes"]


@pytest.fixture
def classes(app):
    return app.window.models.classes


def test_the_result_follows_each_stroke(app, flags, panel, classes, answers):
    app.press("Alt+6"), app.open(flags[0])
    assert "paint a few strokes" in panel.guidance.text()
    paint(app, 1, RED)
    assert ("'class 2'" in panel.guidance.text(), classes.labels) == (True, None)
    assert not app.window.commands.actions["export"].isEnabled()
    app.press("W"), paint(app, None, GREEN)
    assert found(app)[:2] == [1, 2]
    answers.append("<b>blue")
    app.do("add_class")
    assert rows(panel.classes)[2] == ("<b>blue", "no strokes") and "never found" in panel.guidance.text()
    assert "&lt;b&gt;blue" in panel.classes.topLevelItem(2).toolTip(0)
    paint(app, None, BLUE)
    assert found(app) == [1, 2, 3]
    assert [float(share[:-1]) for _, share in rows(panel.classes)] == pytest.approx([33.3] * 3, abs=3)
    app.do("undo")
    assert 3 not in classes.result.labels
    app.do("redo")
    assert found(app) == [1, 2, 3]


def test_views_and_strokes(app, flags, panel):
    teach_two(app, flags[0])
    tinted = np.array(app.color_at(RED, 80))
    assert np.abs(tinted - np.mean([INKS[0], usual_color(1)], axis=0)).max() < 20
    assert app.color_at(RED, 45) == usual_color(1)
    panel.marks.click()
    assert app.color_at(RED, 45) == tuple(tinted)
    app.press("2")
    assert app.color_at(GREEN, 80) == usual_color(2)
    app.press("3")
    app.window.models.classes.doubt = np.uint8([[255, 255, 0, 0]] * 2)
    assert app.color_at(RED)[0] == 255 > 2 * app.color_at(BLUE)[0]
    app.press("4")
    assert app.color_at(RED) == INKS[0]


def test_erasing(app, flags, panel, classes):
    teach_two(app, flags[0])
    app.canvas.adjust(brush_size=60)
    paint(app, None, GREEN, Qt.MouseButton.RightButton)
    assert (classes.marked, classes.result, app.color_at(GREEN, 45)) == ({1}, None, INKS[1])
    app.press("E"), paint(app, None, RED)
    assert (rows(panel.pictures), classes.marked) == ([], set())
    paint(app, None, BLUE)  # There is nothing to erase, so this is no step.
    app.do("undo"), app.do("undo")
    assert found(app)[:2] == [1, 2]


def test_a_new_stroke_does_not_wait_for_the_full_size(app, flags, classes, monkeypatch):
    teach_two(app, flags[0])
    gate, classified = threading.Event(), classes_work.classified
    monkeypatch.setattr(classes_work, "classified", lambda *given: gate.wait(60) and classified(*given))
    try:
        for number in (1, 2):
            before = classes.labels
            paint(app, number, BLUE, wait=False)
            app.wait_for(lambda before=before: classes.labels is not before)
            assert (classes.result, classes.labels[len(classes.labels) // 2, -10]) == (None, number)
    finally:
        gate.set()
    app.settle()
    assert found(app) == [1, 2, 2]


def test_stopped_work_goes_on(app, flags, classes):
    teach_two(app, flags[0])
    paint(app, 1, BLUE, wait=False)
    app.do("escape")
    assert (classes.result, app.message) == (None, "Stopped before there was a result.")
    app.do("resume")
    assert found(app) == [1, 2, 1]


def test_names_and_colours_need_no_training(app, flags, classes, answers, monkeypatch):
    teach_two(app, flags[0])
    monkeypatch.delattr(classes_work, "train"), monkeypatch.delattr(classes_work, "classified")
    answers += ["grass", QColor(1, 2, 3)]
    app.do("name_class"), app.do("color_class")
    assert (classes.result.titles, classes.result.colors[1].tolist()) == (("class 1", "grass"), [1, 2, 3])


def test_names_and_counts_that_cannot_be_are_refused(app, flags, classes, answers):
    app.do("job_classes"), app.open(flags[0])
    for action, name, words in (("add_class", "CLASS 1", "same name"), ("name_class", " ", "empty name")):
        answers.append(name)
        app.do(action)
        assert words in app.message and classes.teaching.is_blank
    app.window.models.teacher._set_classes([Named((0, 0, 0), str(number)) for number in range(MOST_CLASSES)])
    answers.append("one more")
    app.do("add_class")
    assert "over the limit of 255" in app.message and len(classes.teaching.classes) == MOST_CLASSES


def test_a_class_is_removed_from_every_picture(app, flags, panel, answers):
    teach_three(app, flags, answers)
    pick(app, panel.classes, 0), app.do("remove_class")
    assert [name for name, _ in rows(panel.classes)] == ["class 2", "<i>blue"]
    assert (found(app)[:2], rows(panel.pictures)[0]) == ([2, 1], (flags[0].name, "1 stroke"))
    app.do("remove_class")
    assert rows(panel.pictures) == [("2.png", "1 stroke")] and "Add a second class" in panel.guidance.text()
    app.do("undo"), app.do("undo")
    assert found(app) == [3, 2, 1]


def test_exports_and_copy(app, flags, panel, classes, answers, tmp_path, monkeypatch):
    teach_three(app, flags, answers)
    answers += [tmp_path / name for name in ("overlay.png", "flat.png", "labels.npy")]
    app.do("export"), app.do("view_classes"), app.do("export"), app.do("export_labels")
    overlay, flat = (np.array(Image.open(tmp_path / name).convert("RGB")) for name in ("overlay.png", "flat.png"))
    app.do("view_overlay")
    assert np.abs(overlay[80, GREEN] - np.array(app.color_at(GREEN, 80))).max() <= 3
    assert tuple(flat[80, GREEN]) == usual_color(2)
    assert np.array_equal(np.load(tmp_path / "labels.npy"), classes.result.labels)
    monkeypatch.setattr(ExportDialog, "exec", lambda _: True)
    app.do("export_more")
    assert json.loads((tmp_path / "2.json").read_text())["segments"][2]["name"] == "<i>blue"
    app.do("copy")
    image = QApplication.clipboard().image()
    assert image.pixelColor(10, 10).getRgb()[:3] == INKS[2] and image.width() < 100
    QApplication.clipboard().clear()


def test_apply_to_folder(app, flags, answers, tmp_path):
    teach_three(app, flags, answers)
    flags[0].unlink(), flags[1].unlink()
    app.do("batch_classes")
    dialog = app.window.batch
    choices = dialog.operations["classes"].choices
    assert (dialog.folder.path(), choices.isVisible()) == (flags[0].parent, True)
    dialog.output.text.setText(str(tmp_path / "out"))
    choices.objects.click(), choices.coco.click()
    for scale, words in (("wide", "no length with a unit"), ("2 mm", "1 ")):
        choices.scale.setText(scale)
        dialog.start.click()
        app.wait_for(lambda: not dialog.worker.busy)
        assert words in dialog.state.text()
    (row,) = csv.DictReader((tmp_path / "out" / "classes.csv").read_text("utf-8-sig").splitlines())
    assert float(row["class 1 area"]) == pytest.approx(160 * 90 * 4, rel=0.05)
    assert {"objects.csv", "coco.json"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_every_job_is_in_sight_in_a_narrow_window(app, flags):
    app.do("job_classes"), app.open(flags[0])
    app.window.resize(800, 600)
    bar, actions = app.window.findChild(QToolBar, "tools"), app.window.commands.actions
    buttons = [bar.widgetForAction(actions[name]) for name in ("export", *(f"job_{job}" for job in JOBS))]
    app.qtbot.waitUntil(lambda: bar.width() == 800 and all(button.isVisible() for button in buttons))
    assert app.window.width() == 800
