"""Classes outlast the picture: through a folder, in projects and backups, and in a classifier's file."""

import shutil

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import QMimeData, QUrl

import segmenter
from segmenter.features.deep import weights
from segmenter.gui.models import saving
from segmenter.project.reading import read_project
from segmenter.settings.classes import usual_color
from tests.support.classes_app import BLUE, GREEN, RED, found, paint, pick, rows, teach_three, teach_two, write_flags
from tests.support.stored_project import STORED


@pytest.fixture
def flags(tmp_path):
    return write_flags(tmp_path / "flags")


def panel_of(app):
    return app.window.panels["classes"]


def drop(app, path):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path))])
    app.window.files.take(mime)
    app.settle()


def test_strokes_on_every_picture_count_and_can_be_edited(app, flags, answers):
    teach_three(app, flags, answers)  # Any question on the way would find no answer.
    panel = panel_of(app)
    assert (found(app), rows(panel.pictures)) == ([3, 2, 1], [(flags[0].name, "2 strokes"), ("2.png", "1 stroke")])
    pick(app, panel.pictures, 0), panel.open.click(), app.settle()
    assert (found(app), app.color_at(RED, 45), panel.open.isEnabled()) == ([1, 2, 3], usual_color(1), False)
    app.do("undo")
    assert (rows(panel.pictures)[0][1], app.window.models.classes.marked) == ("1 stroke", {1, 3})
    app.do("redo")
    pick(app, panel.pictures, 1), panel.forget.click(), app.settle()
    assert 3 not in found(app) and len(rows(panel.pictures)) == 1
    app.do("undo")
    assert found(app) == [1, 2, 3]


def test_steps_of_undo_hold_no_samples_of_their_own(app, flags, answers):
    teach_three(app, flags, answers)
    paint(app, 2, GREEN), paint(app, 1, BLUE), app.do("remove_class")
    held = {id(one.samples) for state in app.document.history._states for one in state.teaching.pictures if one.samples}
    assert len(held) == 1


def test_strokes_count_though_their_picture_was_left_at_once(app, flags):
    app.do("job_classes")
    app.open(np.array(Image.open(flags[0])))
    paint(app, 1, RED, wait=False), paint(app, 2, GREEN, wait=False)
    app.do("escape")
    app.open(flags[1])
    assert (found(app)[1:], rows(panel_of(app).pictures)) == ([2, 1], [("Pasted image", "2 strokes")])


def test_a_file_that_changed_size_or_vanished_still_teaches(app, flags, answers):
    teach_three(app, flags, answers)
    Image.open(flags[0]).crop((0, 0, 230, 70)).save(flags[0])
    app.do("previous_picture")
    assert "has changed size" in app.message and app.window.models.classes.teaching.strokes == ()
    flags[1].unlink()
    pick(app, panel_of(app).pictures, 1), panel_of(app).open.click(), app.settle()
    assert "2.png does not exist" in app.message and found(app) == [1, 2, 3]


def test_a_picture_with_other_bands_is_neither_classified_nor_taught(app, flags):
    Image.open(flags[1]).convert("L").save(flags[1])
    teach_two(app, flags[0])
    app.do("next_picture")
    assert "one grey band" in panel_of(app).guidance.text() and app.window.models.classes.labels is None
    paint(app, 1, RED)
    assert "one grey band" in app.message and len(rows(panel_of(app).pictures)) == 1
    app.do("next_picture")
    assert found(app)[0] == 1


def test_unsaved_classes_are_not_lost_without_a_question(app, flags, answers, tmp_path):
    teach_two(app, flags[0])
    app.do("next_picture")
    teaching = app.document.state.teaching
    answers += [None] * 4
    app.window.close(), app.do("classes_afresh"), app.open(STORED), app.open(tmp_path / "any.classes")
    assert (answers, app.window.isVisible(), app.document.state.teaching) == ([], True, teaching)
    answers += [True, tmp_path / "work.segmenter"]
    app.do("classes_afresh")
    assert app.document.state.teaching.is_blank and app.window.models.classes.labels is None
    assert len(read_project(tmp_path / "work.segmenter").state.teaching.pictures) == 1
    app.do("undo"), app.do("next_picture")
    assert not app.keeper.is_unsaved
    paint(app, 1, RED)
    assert app.keeper.is_unsaved


def test_a_project_opens_whole_without_the_pictures(app, flags, answers, tmp_path):
    teach_three(app, flags, answers)
    answers.append(project := tmp_path / "work.segmenter")
    app.do("save")
    labels, hidden = app.window.models.classes.result.labels, flags[0].parent.rename(tmp_path / "hidden")
    app.open(STORED), app.open(project)
    assert np.array_equal(app.window.models.classes.result.labels, labels) and not app.keeper.is_unsaved
    assert (app.color_at(RED, 45), len(rows(panel_of(app).pictures))) == (usual_color(3), 2)
    paint(app, 3, RED + 10)
    assert found(app) == [3, 2, 1]
    hidden.rename(flags[0].parent)
    app.do("previous_picture")
    assert (found(app), app.color_at(GREEN, 45)) == ([1, 2, 3], usual_color(2))


def test_a_crash_loses_no_picture(start_app, flags, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(saving, "BACKUP_DELAY_MS", 1)
    app = start_app()
    teach_three(app, flags, answers)
    backups = app.window.preferences.backups

    def backed_up():
        return [read_project(path).state.teaching for path in backups.glob("*/work.segmenter")]

    app.wait_for(lambda: [len(one.pictures) for one in backed_up()] == [2])
    monkeypatch.setattr(saving, "BACKUP_DELAY_MS", 10**6)
    app.do("next_picture")
    shutil.copytree(next(backups.glob("*/work.segmenter")).parent, backups / "crashed")
    app = start_app()
    answers.append(True)
    assert app.window.files.offer_unsaved_work()
    app.settle()
    assert found(app) == [3, 2, 1]
    app.do("previous_picture")
    assert (found(app), app.keeper.has_unsaved_classes) == ([1, 2, 3], True)


def test_a_classifier_is_saved_opened_and_taught_further(start_app, flags, answers, tmp_path):
    app, path = start_app(), tmp_path / "flags.classes"
    teach_two(app, flags[0])
    answers.append("blue")
    app.do("add_class"), app.do("save_classifier")
    assert "'blue', has no marks" in app.message
    answers.append(path)
    app.do("undo"), app.do("save_classifier")
    expected = segmenter.load_classifier(path).classify(flags[1]).labels
    app = start_app()
    drop(app, path)
    assert app.document.job == "classes" and "Open a picture" in app.message
    app.open(flags[1])
    assert np.array_equal(app.window.models.classes.result.labels, expected) and not app.keeper.is_unsaved
    answers.append("blue")
    app.do("add_class"), paint(app, None, RED)
    assert (found(app), rows(panel_of(app).pictures)[0]) == ([3, 2, 1], (flags[0].name, "classifier"))
    path.write_bytes(path.read_bytes()[:100])
    answers.append(False)
    drop(app, path)
    assert "flags.classes" in app.message and found(app) == [3, 2, 1]


def test_a_classifier_reads_the_picture_as_it_was_taught(app, flags, tmp_path):
    marks = np.zeros((90, 240), np.uint8)
    marks[20:70, RED], marks[20:70, GREEN] = 1, 2
    path = segmenter.teach([(flags[0], marks)], features="basic", bands=[2]).save(tmp_path / "green.classes")
    failures = []
    app.document.failed.connect(failures.append)
    app.do("job_classes"), app.open(flags[0]), app.open(path)
    assert (app.document.opened.picture.bands, found(app)[:2], failures) == ((2,), [1, 2], [])


def test_without_the_model_its_download_is_offered(app, flags):
    teach_two(app, flags[0])
    panel = panel_of(app)
    assert panel.notice.question.isVisible() and app.window.models.classes.result.settings.features == "basic"
    panel.notice.decline.click(), panel.deep.click()
    assert (panel.notice.question.isVisible(), panel.deep.isChecked()) == (True, False)


def test_deep_features_read_the_taught_pictures_again(deep_app, flags, answers, tmp_path, monkeypatch):
    app, panel, classes = deep_app, panel_of(deep_app), deep_app.window.models.classes
    app.do("job_classes")
    assert panel.deep.isChecked()
    panel.deep.click()
    teach_three(app, flags, answers)
    hidden = flags[0].rename(tmp_path / "hidden.png")
    panel.deep.click(), app.settle()
    assert "does not exist" in app.message and "does not exist" in panel.notice.hint.text()
    assert (panel.deep.isChecked(), classes.result.settings.features) == (False, "basic")
    hidden.rename(flags[0])
    panel.deep.click(), app.settle()
    assert (panel.deep.isChecked(), classes.result.settings.features, found(app)) == (True, "deep", [3, 2, 1])

    answers.append(project := tmp_path / "deep.segmenter")
    app.do("save")
    labels = classes.result.labels
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path / "no model"))
    app.open(project)
    assert np.array_equal(classes.result.labels, labels)
    paint(app, 2, GREEN)
    assert (classes.kind, found(app)) == ("basic", [3, 2, 1])
