"""The app downloads the model only after a yes, and works on without it."""

import json
import subprocess
import sys
from http import HTTPStatus

import numpy as np
import pytest

from segmenter.features.deep import encoder, weights
from segmenter.gui.dialogs import questions
from segmenter.settings.files import settings_document
from segmenter.settings.segmentation import make_settings

START_ON_WINDOWS = """
import sys
from segmenter.errors import SegmenterError
from segmenter.gui import launch

def import_runtime():
    print("Qt came first:", "PyQt6" in sys.modules)
    raise SegmenterError("It cannot be loaded.")

launch.import_runtime = import_runtime
sys.platform = "win32"
sys.modules["PyQt6.QtCore"] = None  # The start ends where it would load Qt.
try:
    launch.launch(None)
except SegmenterError as error:
    print(error)
"""


@pytest.fixture
def deep_settings(tmp_path):
    (tmp_path / "deep.json").write_text(json.dumps(settings_document(make_settings({"features": "deep"}))))
    return tmp_path / "deep.json"


def finish_download(app):
    app.wait_for(lambda: not app.window.deep_model.worker.busy)
    return app.settle()


def is_basic(app):
    features = {app.settle().settings.features, app.document.settings.features}
    return features == {"basic"} and not app.deep.switch.isChecked()


def start_batch(app, folder):
    batch = app.window.batch
    batch.folder.text.setText(str(folder)), batch.output.text.setText(str(folder / "out"))
    batch.start.click()
    app.wait_for(lambda: not batch.worker.busy)
    return batch


@pytest.mark.parametrize("declines", [True, False])
def test_it_asks_once_and_only_beside_the_regions(start_app, hub, flag, declines):
    elsewhere = start_app()
    elsewhere.do("job_flat"), elsewhere.open(flag)
    assert not elsewhere.window.deep_model.is_offered
    app = start_app()
    assert app.open(flag).count == 4 and app.deep.question.isVisible()
    assert "88 MB" in app.deep.terms.text() and "no picture ever leaves" in app.deep.terms.text()
    if declines:
        app.deep.decline.click(), app.open(flag)
        assert not app.deep.question.isVisible()
    again = start_app()
    again.open(flag)
    assert not again.deep.question.isVisible()
    again.deep.switch.click()
    assert again.deep.question.isVisible() and is_basic(again) and not hub.requests


def test_a_yes_brings_the_model_and_the_deep_result(app, full_hub, flag):
    app.open(flag), app.deep.agree.click()
    assert finish_download(app).settings.features == "deep" and app.deep.switch.isChecked()
    assert len(full_hub.requests) == 1 and not (app.deep.question.isVisible() or app.deep.download.isVisible())


def test_work_goes_on_during_the_download_and_its_end_costs_no_edit(app, hub, flag, answers, tmp_path):
    hub.stalls = True
    app.open(flag), app.deep.agree.click()
    app.wait_for(hub.halfway.is_set)
    assert app.deep.bar.isVisible()
    merged = app.merge_two()
    answers += [tmp_path / "view.png", tmp_path / "work.segmenter"]
    app.do("export"), app.do("save"), app.do("escape")
    assert (tmp_path / "view.png").exists() and (tmp_path / "work.segmenter").exists()
    hub.resume.set()
    assert finish_download(app) is merged and weights.is_present()
    assert is_basic(app) and "switch on" in app.message


@pytest.mark.parametrize("stop", [lambda app: app.deep.cancel.click(), lambda app: app.window.close()])
def test_cancelling_or_closing_ends_the_download_at_once(app, hub, flag, stop):
    hub.stalls = True
    app.open(flag), app.deep.agree.click()
    app.wait_for(lambda: hub.halfway.is_set() and app.deep.doing.text().startswith("Downloading"))
    stop(app)
    assert not (app.window.deep_model.worker.busy or app.deep.download.isVisible())
    hub.resume.set()
    app.wait_for(lambda: not list(weights.path().parent.glob(".*.partial")))
    assert not weights.is_present() and is_basic(app) and not app.message


@pytest.mark.parametrize("fault", [("status", HTTPStatus.SERVICE_UNAVAILABLE), ("breaks_off", True)])
def test_a_failed_download_is_one_line_and_can_be_tried_again(app, hub, flag, fault):
    setattr(hub, *fault)
    app.open(flag), app.deep.agree.click(), finish_download(app)
    assert app.message.startswith("Cannot download the model") and "\n" not in app.message
    assert app.merge_two().count == 3 and is_basic(app)
    app.deep.switch.click()
    assert app.deep.question.isVisible()


def test_a_settings_file_asks_before_any_download(app, hub, flag, deep_settings):
    app.open(flag), app.deep.decline.click()
    app.window.files.load_settings(deep_settings)
    assert is_basic(app) and app.deep.question.isVisible() and not hub.requests


def test_a_damaged_model_is_not_replaced_without_asking(app, hub, flag):
    weights.path().parent.mkdir(parents=True)
    weights.path().write_bytes(bytes(weights.SIZE))
    app.open(flag)
    assert is_basic(app) and "damaged" in app.message and app.deep.question.isVisible() and not hub.requests
    app.merge_two(), app.deep.agree.click(), finish_download(app)
    assert weights.path().read_bytes() == hub.content and app.window.deep_model.is_ready


def test_a_deep_project_needs_no_model(deep_app, photo, answers, tmp_path, request):
    app = deep_app
    saved = app.open(photo)
    answers.append(tmp_path / "work.segmenter")
    app.do("save")
    hub = request.getfixturevalue("hub")
    opened = app.open(tmp_path / "work.segmenter")
    assert np.array_equal(opened.labels, saved.labels) and app.deep.switch.isChecked()
    assert not app.deep.question.isVisible()
    app.document.select({1})
    assert app.do("split").count == saved.count + 1
    app.document.change(segments=3)
    assert is_basic(app) and app.deep.question.isVisible()
    app.do("undo")
    assert np.array_equal(app.do("undo").labels, saved.labels) and not hub.requests


@pytest.mark.parametrize("answer", [None, False])
def test_batch_asks_before_any_download(app, hub, flag, deep_settings, monkeypatch, answer):
    asked = []
    monkeypatch.setattr(questions, "choose", lambda _, question, *__: asked.append(question) or answer)
    app.window.files.load_settings(deep_settings)
    start_batch(app, flag.parent)
    assert len(asked) == 1 and "88 MB" in asked[0] and not hub.requests
    assert (flag.parent / "out" / "index.html").exists() == (answer is False)


def test_batch_downloads_after_a_yes(app, full_hub, flag, deep_settings, answers):
    app.window.files.load_settings(deep_settings)
    answers.append(True)
    batch = start_batch(app, flag.parent)
    assert len(full_hub.requests) == 1 and not batch.problems.toPlainText()
    assert any('"deep"' in path.read_text() for path in (flag.parent / "out").glob("*.json"))


def test_without_the_runtime_only_deep_features_are_lost(deep_app, flag, monkeypatch):
    app = deep_app
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    encoder._sessions.clear()
    app.open(flag)
    assert is_basic(app) and "need ONNX Runtime" in app.message
    app.open(flag)
    assert is_basic(app) and not app.message and "need ONNX Runtime" in app.deep.hint.text()
    assert app.merge_two().count == 3


def test_without_the_runtime_nothing_is_downloaded(app, hub, flag, monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    app.open(flag), app.deep.agree.click(), finish_download(app)
    assert "need ONNX Runtime" in app.message and not hub.requests


def test_on_windows_the_runtime_is_imported_before_qt_and_may_fail():
    command = [sys.executable, "-c", START_ON_WINDOWS]
    said = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60).stdout
    assert said.startswith("Qt came first: False\nThe app cannot load Qt")
