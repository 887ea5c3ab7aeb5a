"""Deep regions replace the basic ones that are shown first, and never at the cost of an edit."""

import json
import threading

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import pipeline
from segmenter.features.deep import encoder
from segmenter.project.reading import read_project
from segmenter.styles import regions
from tests.support.driver import LEFT, PLAIN
from tests.support.project import ROOT

LONGEST_HOLD = 240
"""In seconds."""


class Gate:
    """Holds up analyses of deep regions while it is shut, and counts the encoder's runs."""

    def __init__(self):
        self.runs, self.is_reached = 0, False
        self._analyse, self._run, self._passable = pipeline.analyse, encoder.run, threading.Event()
        self.open, self.shut = self._passable.set, self._passable.clear
        self.open()

    def analyse(self, picture, settings):
        if (settings.style, settings.features) == ("regions", "deep"):
            self.is_reached = True
            assert self._passable.wait(LONGEST_HOLD)
        return self._analyse(picture, settings)

    def run(self, *arguments):
        self.runs += 1
        return self._run(*arguments)


@pytest.fixture
def app(deep_app):
    return deep_app


@pytest.fixture
def gate(app, monkeypatch):
    gate = Gate()
    monkeypatch.setattr(pipeline, "analyse", gate.analyse)
    monkeypatch.setattr(encoder, "run", gate.run)
    yield gate
    gate.open()


@pytest.fixture
def pending(app, gate, photo_file):
    """The app with the basic result on show, and the deep one held up."""
    gate.shut()
    app.window.open(photo_file)
    app.wait_for(lambda: gate.is_reached)
    return app


def features(app):
    """Return those of the result on show, which the settings and the switch must agree with."""
    shown = app.settle().settings.features
    assert (app.document.settings.features, app.deep.switch.isChecked()) == (shown, shown == "deep")
    return shown


def is_like(result, photo, **settings):
    return np.array_equal(result.labels, segmenter.segment(photo, **settings).labels)


def test_the_basic_result_shows_first_and_the_deep_one_replaces_it(pending, gate, photo):
    app = pending
    assert is_like(app.document.result, photo)
    assert app.document.is_current and "first draft" in app.deep.hint.text()
    gate.open()
    assert features(app) == "deep"
    assert is_like(app.document.result, photo, features="deep")
    assert not (app.document.history.can_step(-1) or app.keeper.is_unsaved or app.deep.question.isVisible())


def test_there_is_one_switch_and_only_among_the_regions(app, flag):
    app.open(flag)
    assert app.deep.switch.isVisible() and "features" not in app.advanced.general
    app.advanced.reset.click()
    assert features(app) == "deep"
    assert app.do("job_values").settings.features == "basic" and not app.deep.switch.isVisible()
    assert app.do("job_flat").settings.features == "deep" and not app.deep.switch.isVisible()


def test_the_choice_is_remembered_and_can_be_undone(app, start_app, flag):
    app.open(flag), app.deep.switch.click()
    assert features(app) == "basic"
    app.do("undo"), app.open(flag)
    assert features(app) == "deep"
    app.deep.switch.click(), app.settle(), app.open(flag)
    assert features(app) == "basic"
    again = start_app()
    again.open(flag)
    assert features(again) == "basic"


def test_the_encoder_runs_once_for_all_that_only_cuts_its_analysis(app, gate, photo):
    app.open(photo)
    slider = app.panel.slider
    slider.setSliderDown(True), slider.setValue(500), slider.setSliderDown(False)
    assert app.settle().count == app.panel.count.value() == app.document.settings.segments
    app.document.change(segments=3, smooth=2)
    app.settle(), app.document.select({1})
    assert app.do("split").count == 4
    app.do("undo"), app.do("job_values"), app.do("job_regions")
    app.deep.switch.click(), app.settle(), app.deep.switch.click()
    assert (features(app), gate.runs) == ("deep", 1)


def test_the_slider_works_meanwhile_and_the_deep_result_follows_it(pending, gate, photo):
    app = pending
    app.document.change(segments=5)
    app.wait_for(lambda: app.document.is_current)
    assert is_like(app.document.result, photo, segments=5)
    gate.open()
    assert (features(app), gate.runs) == ("deep", 1)
    assert is_like(app.document.result, photo, segments=5, features="deep")


def test_a_new_tolerance_meanwhile_gives_the_deep_result_for_it(pending, gate, photo):
    pending.document.change(range_bandwidth=9)
    gate.open()
    assert is_like(pending.settle(), photo, range_bandwidth=9, features="deep")


def test_a_stroke_in_progress_keeps_the_basic_result(pending, gate, answers, tmp_path):
    app, before = pending, pending.document.result
    app.trigger("tool_brush")
    app.qtbot.mousePress(app.canvas, LEFT, PLAIN, app.at(5, 70))
    gate.open()
    assert (features(app), app.document.result) == ("basic", before)
    app.move(app.at(150, 70)), app.qtbot.mouseRelease(app.canvas, LEFT, PLAIN, app.at(150, 70))
    edited = app.settle().labels
    assert edited[70, 5] == edited[70, 100] and "Your edits" in app.deep.hint.text()
    answers += [tmp_path / "settings.json", tmp_path / "work.segmenter"]
    app.do("save_settings"), app.do("save")
    assert "deep" not in json.loads((tmp_path / "settings.json").read_text())["settings"].values()
    assert read_project(tmp_path / "work.segmenter").state.regions.settings.features == "basic"

    app.deep.switch.click()
    assert features(app) == "deep" and "Undo brings your edits back" in app.message
    assert np.array_equal(app.do("undo").labels, edited) and features(app) == "basic"
    assert np.array_equal(app.do("undo").labels, before.labels) and features(app) == "basic"
    app.do("redo"), app.do("redo")
    assert features(app) == "deep"


def test_a_selection_keeps_the_basic_result_for_this_picture_alone(pending, gate, flag):
    app = pending
    app.document.select({1, 2})
    gate.open()
    assert (features(app), app.document.selection, app.keeper.is_unsaved) == ("basic", {1, 2}, False)
    app.open(flag)
    assert features(app) == "deep"


@pytest.mark.parametrize("again", [lambda app: app.trigger("resume"), lambda app: app.window.banner.offer.click()])
def test_escape_keeps_the_basic_result_until_the_user_tries_again(pending, gate, answers, tmp_path, again):
    app = pending
    app.do("escape"), gate.open()
    assert features(app) == "basic" and "Stopped" in app.message
    answers.append(tmp_path / "view.png")
    app.do("export")
    assert features(app) == "basic" and (tmp_path / "view.png").exists()
    again(app)
    assert features(app) == "deep"


def test_trying_again_never_costs_an_edit(pending, gate):
    pending.document.select({1, 2}), gate.open()
    merged = pending.do("merge")
    assert pending.do("resume") is merged


def test_saves_and_exports_wait_for_the_deep_result(pending, gate, photo, answers, tmp_path):
    app = pending
    answers += [tmp_path / "work.segmenter", tmp_path / "labels.npy"]
    app.trigger("save"), app.trigger("export_labels"), gate.open(), app.settle()
    deep = segmenter.segment(photo, features="deep").labels
    assert np.array_equal(np.load(tmp_path / "labels.npy"), deep)
    assert np.array_equal(app.open(tmp_path / "work.segmenter").labels, deep) and features(app) == "deep"


def test_a_save_that_outlasts_escape_holds_the_basic_result(pending, gate, answers, tmp_path):
    app = pending
    answers.append(tmp_path / "work.segmenter")
    app.trigger("save"), app.do("escape"), gate.open()
    app.open(tmp_path / "work.segmenter")
    assert features(app) == "basic"


def test_leaving_the_job_meanwhile_never_saves_basic_regions_as_deep(pending, gate, answers, tmp_path):
    app = pending
    answers.append(tmp_path / "work.segmenter")
    app.do("job_flat"), app.do("save"), gate.open()
    assert read_project(tmp_path / "work.segmenter").state.regions.drawn is None
    app.do("job_regions")
    assert features(app) == "deep"


def test_the_next_picture_gets_its_own_deep_result(pending, gate, photo, tmp_path):
    app, following = pending, np.ascontiguousarray(photo[::-1, :150])
    Image.fromarray(following).save(tmp_path / "sequel.png")
    app.trigger("next_picture")
    app.wait_for(lambda: app.keeper.name == "sequel.png" and app.document.result)
    gate.open()
    assert is_like(app.settle(), following, features="deep")


def test_a_cut_out_starts_from_the_regions_analysis(app, photo, monkeypatch):
    app.open(photo)
    monkeypatch.setattr(regions, "analyse", lambda *_: pytest.fail("The picture was analysed again."))
    app.do("job_cutout"), app.click(100, y=50)
    assert app.cutouts.finished.alpha.any()


def test_a_cut_out_becomes_a_segment_among_the_deep_regions(app, photo):
    app.do("job_cutout"), app.open(photo), app.click(100, y=50)
    app.window.editor.take(app.cutouts.finished.alpha)
    assert features(app) == "deep" and "Cut-out" in app.document.result.titles


def test_a_released_project_opens_as_it_was_saved(app, gate, flag):
    app.open(ROOT / "tests" / "stored" / "project-1.segmenter"), app.do("job_regions")
    assert (features(app), gate.runs, app.keeper.is_unsaved) == ("basic", 0, False)
    app.open(flag)
    assert features(app) == "deep"


def test_batch_follows_the_switch(app, gate, photo_file, tmp_path):
    batch = app.window.batch
    batch.folder.text.setText(str(photo_file.parent)), batch.output.text.setText(str(tmp_path / "out"))
    assert "whole objects" in batch.using.text()
    batch.start.click()
    app.wait_for(lambda: not batch.worker.busy)
    assert any('"deep"' in path.read_text() for path in (tmp_path / "out").glob("*.json"))
    app.deep.switch.click()
    assert "whole objects" not in batch.using.text()
