"""Cut out starts from the subject where the model is there, and works as before where it is not."""

import json
import sys
import warnings

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.cutout import cutting
from segmenter.cutout.cutter import Cutter
from segmenter.features.deep import encoder, weights
from segmenter.project.reading import read_project
from segmenter.settings.cutouts import MARK, THE_SUBJECT, TOUCH
from tests.support.scenes import BALL, GROUND, ball
from tests.support.stored_project import STORED, STORED_2, members


@pytest.fixture
def ball_file(tmp_path):
    Image.fromarray(ball()).save(tmp_path / "ball.png")
    return tmp_path / "ball.png"


@pytest.fixture
def cutting_app(deep_app, ball_file):
    deep_app.do("job_cutout"), deep_app.open(ball_file)
    return deep_app


@pytest.fixture
def encoder_runs(monkeypatch):
    runs, run = [], encoder.run
    monkeypatch.setattr(encoder, "run", lambda *arguments: runs.append(1) or run(*arguments))
    return runs


def alpha_at(app, *points):
    return [int(app.cutouts.finished.alpha[y, x]) for x, y in points]


def notice(app, job="cutout"):
    return app.window.panels[job].notice


def mark(app, point, *, keep=True, tool=MARK):
    app.cutouts.add(tool, keep, [point], 2)
    app.settle()


def save(app, answers, path):
    answers.append(path)
    app.do("save_as")
    return json.loads(members(path.read_bytes())["project.json"])["format_version"]


def test_the_subject_is_there_at_once_and_is_no_unsaved_work(cutting_app, answers, tmp_path):
    app = cutting_app
    assert np.array_equal(app.cutouts.finished.alpha, segmenter.cut_out(ball(), subject=True).alpha)
    assert alpha_at(app, BALL, GROUND) == [255, 0]
    answers.append(tmp_path / "cut.png")
    app.do("export")
    assert np.array(Image.open(tmp_path / "cut.png"))[..., 3].sum() == app.cutouts.finished.alpha.sum()
    assert not (app.keeper.is_unsaved or app.window.commands.actions["undo"].isEnabled())
    assert app.window.close()


def test_a_click_corrects_it_and_one_action_clears_it_or_brings_it_back(cutting_app):
    app = cutting_app
    app.click(GROUND[0], y=GROUND[1])
    assert (app.cutouts.edits.subject, alpha_at(app, GROUND), app.keeper.is_unsaved) == (True, [255], True)
    app.do("clear_cut_out")
    assert (app.cutouts.preview, app.cutouts.finished) == (None, None)
    mark(app, BALL)
    assert (app.cutouts.edits.subject, app.cutouts.edits.features) == (False, "deep")
    assert alpha_at(app, BALL, GROUND) == [255, 0]
    app.do("find_subject")
    assert (app.cutouts.edits, app.keeper.is_unsaved) == (THE_SUBJECT, False)
    for _ in range(3):
        app.do("undo")
    assert alpha_at(app, GROUND) == [255]
    app.do("redo")
    assert app.cutouts.finished is None


def test_the_next_picture_shows_its_own_subject_and_a_stopped_one_goes_on(cutting_app, tmp_path):
    app, moved = cutting_app, np.roll(ball(), 30, axis=1)
    Image.fromarray(moved).save(tmp_path / "moved.png")
    app.do("clear_cut_out")
    app.trigger("next_picture")
    app.wait_for(lambda: app.keeper.name == "moved.png")
    app.document.cancel()
    assert (app.cutouts.finished, app.message) == (None, "Stopped before there was a result.")
    app.do("resume")
    assert np.array_equal(app.cutouts.finished.alpha, segmenter.cut_out(moved, subject=True).alpha)


@pytest.mark.parametrize("doubt", [0.0, 1.0])
def test_it_says_where_there_is_no_clear_subject(deep_app, monkeypatch, doubt):
    app = deep_app
    monkeypatch.setattr(Cutter, "subject_doubt", lambda _: doubt)
    app.do("job_cutout"), app.open(ball())
    assert app.message == (cutting.NO_CLEAR_SUBJECT if doubt else "")
    app.cutouts.change(feather=1), app.window.palettes.take_from("subject"), app.settle()
    assert ("No clear subject" in notice(app).hint.text()) == bool(doubt)
    assert ("no clear subject" in app.window.palettes.hint) == bool(doubt)
    mark(app, BALL)
    assert "No clear subject" not in notice(app).hint.text()


def test_regions_the_cut_out_and_the_palette_share_one_run_of_the_encoder(deep_app, encoder_runs):
    app = deep_app
    app.open(ball())
    runs_for_regions = len(encoder_runs)
    app.do("job_cutout"), app.window.palettes.take_from("subject"), mark(app, BALL)
    assert app.window.palettes.palette and len(encoder_runs) == runs_for_regions > 0


def test_the_subjects_palette_is_the_librarys_and_carries_over(deep_app, photo):
    app, palettes = deep_app, deep_app.window.palettes
    app.do("job_palette"), app.open(ball())
    app.window.panels["palette"].source.setCurrentText("The subject")
    app.settle()
    assert palettes.palette[0].rgb == tuple(ball()[BALL[::-1]]) and app.cutouts.finished is None
    app.open(photo)
    with warnings.catch_warnings(action="ignore"):  # What is noted about this picture depends on the model.
        expected = segmenter.extract_palette(photo, 8, subject=True)
    assert list(palettes.palette) == list(expected)
    assert np.array_equal(palettes.labels, expected.label_map(photo))


def test_only_a_subject_that_was_seen_raises_a_projects_version(deep_app, answers, tmp_path):
    app = deep_app
    for job, plain in (("values", {"simplify": 0}), ("flat", {"emphasis": False})):  # These would raise it too.
        app.document.take_up(job), app.document.change(**plain)
    app.document.take_up("regions")
    app.open(ball()), app.deep.switch.click(), app.settle()
    assert save(app, answers, tmp_path / "unseen.segmenter") == 1
    app.open(tmp_path / "unseen.segmenter"), app.do("job_cutout")
    assert (alpha_at(app, BALL), app.keeper.is_unsaved) == ([255], False)
    assert save(app, answers, tmp_path / "seen.segmenter") == 2


def test_an_unseen_subject_is_no_change_without_the_model(deep_app, answers, tmp_path, request):
    app = deep_app
    app.open(ball()), save(app, answers, tmp_path / "unseen.segmenter")
    hub = request.getfixturevalue("hub")
    app.open(tmp_path / "unseen.segmenter"), app.do("job_cutout")
    assert app.cutouts.edits.is_blank and not (app.keeper.is_unsaved or hub.requests or app.message)


def test_a_crash_copy_holds_the_corrected_subject(cutting_app):
    app = cutting_app
    mark(app, BALL, keep=False)
    app.wait_for(lambda: any(app.window.preferences.backups.glob("*/*.segmenter")))
    copy = read_project(next(app.window.preferences.backups.glob("*/*.segmenter")))
    assert copy.state.cut_out == app.cutouts.edits and np.array_equal(copy.matte, app.cutouts.matte)


def test_a_released_project_keeps_basic_features_and_no_subject(deep_app, encoder_runs):
    app = deep_app
    app.open(STORED), app.do("job_cutout"), mark(app, (5, 5))
    assert (app.cutouts.edits.features, app.cutouts.edits.subject, encoder_runs) == ("basic", False, [])


def test_a_stored_subject_opens_without_the_model_and_no_mark_ruins_it(app, hub):
    app.open(STORED_2)
    stored, palettes = read_project(STORED_2), app.window.palettes
    assert np.array_equal(app.cutouts.finished.matte, stored.matte)
    assert [swatch.share for swatch in palettes.palette] == list(stored.state.colouring.shares)
    assert not (app.keeper.is_unsaved or notice(app).question.isVisible())
    mark(app, GROUND)
    assert app.cutouts.edits == stored.state.cut_out
    assert "made with the model" in app.message and notice(app).question.isVisible()
    mark(app, GROUND, tool=TOUCH), palettes.toggle_lock(0), app.settle()
    assert alpha_at(app, BALL, GROUND) == [255, 255] and palettes.palette and not hub.requests


def test_without_the_model_marks_work_and_the_panel_offers_it(app, hub):
    app.do("job_cutout"), app.open(ball())
    assert notice(app).question.isVisible() and app.cutouts.preview is None
    notice(app).decline.click(), mark(app, BALL)
    assert (alpha_at(app, BALL, GROUND), app.cutouts.edits.features) == ([255, 0], "basic")
    assert "88 MB" in notice(app).hint.text() and not notice(app).question.isVisible()
    app.do("find_subject")
    assert notice(app).question.isVisible() and app.cutouts.edits.marks and not hub.requests


@pytest.mark.parametrize("has_begun", [False, True])
def test_the_download_brings_the_subject_unless_the_user_has_begun(app, full_hub, has_begun):
    app.do("job_cutout"), app.open(ball())
    if has_begun:
        mark(app, BALL)
    notice(app).agree.click()
    app.wait_for(lambda: not app.window.deep_model.worker.busy), app.settle()
    assert (app.cutouts.edits.subject, app.keeper.is_unsaved) == (not has_begun, has_begun)
    assert alpha_at(app, BALL, GROUND) == [255, 0]


def test_the_palette_panel_offers_the_model_for_the_subject(app, full_hub):
    app.do("job_palette"), app.open(ball())
    app.window.palettes.take_from("subject"), app.settle()
    assert notice(app, "palette").question.isVisible() and not (app.window.palettes.palette or full_hub.requests)
    notice(app, "palette").agree.click()
    app.wait_for(lambda: not app.window.deep_model.worker.busy), app.settle()
    assert app.window.palettes.palette[0].rgb == tuple(ball()[BALL[::-1]])


def test_a_damaged_model_leaves_basic_marks_and_an_offer(app, hub):
    weights.path().parent.mkdir(parents=True)
    weights.path().write_bytes(bytes(weights.SIZE))
    app.do("job_cutout"), app.open(ball())
    assert "damaged" in app.message and notice(app).question.isVisible() and not app.keeper.is_unsaved
    mark(app, BALL)
    assert alpha_at(app, BALL, GROUND) == [255, 0] and not hub.requests


def test_without_the_runtime_marks_still_work(deep_app, monkeypatch):
    app = deep_app
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    app.do("job_cutout"), app.open(ball())
    assert "need ONNX Runtime" in app.message and "need ONNX Runtime" in notice(app).hint.text()
    mark(app, BALL)
    assert (alpha_at(app, BALL, GROUND), app.cutouts.edits.features) == ([255, 0], "basic")
