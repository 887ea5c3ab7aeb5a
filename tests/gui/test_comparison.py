"""Compare Methods, and the method's name and source beside its dropdown."""

import threading

import pytest
from PyQt6.QtCore import QPoint, Qt

from segmenter.modes.methods import hmac
from segmenter.runtime import progress
from segmenter.settings.comparison import USUAL_METHODS
from segmenter.settings.methods import METHODS


@pytest.fixture
def dialog(app, photo):
    app.window.resize(800, 600)
    app.open(photo)
    return app.window.comparison


@pytest.fixture
def endless_hmac(monkeypatch):
    """HMAC runs until it is cancelled. The event is set while it does."""
    running = threading.Event()

    def find(*_, **__):
        running.set()
        try:
            while True:
                progress.report()
                threading.Event().wait(0.005)
        finally:
            running.clear()

    monkeypatch.setattr(hmac, "find", find)
    return running


def compared(app, dialog):
    app.trigger("compare")
    app.wait_for(lambda: not dialog.model.busy)
    return [trial.method.name for trial in dialog.model.trials]


def test_the_method_is_in_sight_with_its_source(app, dialog):
    panel = app.panel
    panel.method.setCurrentIndex(panel.method.findData("hmac"))
    app.settle()
    method = METHODS["hmac"]
    assert all(part.isVisible() for part in (panel.method, panel.method_hint, panel.method_source, panel.compare))
    assert (panel.method.currentText(), panel.method_hint.text()) == (method.label, method.help)
    assert method.source in panel.method_source.text()


def test_panes_fill_in_and_move_together(app, dialog):
    assert compared(app, dialog) == list(USUAL_METHODS)
    assert dialog.width() <= 800 and dialog.height() <= 600
    panes = [dialog.original, *(dialog.panes[name] for name in USUAL_METHODS)]
    assert all("agreement" in pane.figures[1].text() for pane in panes[1:])
    view = panes[2].view
    view.zoom_by(4)
    zoomed = view.camera.frame()
    app.qtbot.mousePress(view, Qt.MouseButton.LeftButton, pos=QPoint(50, 50))
    app.qtbot.mouseMove(view, QPoint(30, 40))
    assert view.camera.frame() != zoomed
    assert all(pane.view.camera.frame() == view.camera.frame() for pane in panes)


def test_ticks_and_settings_are_followed(app, dialog):
    compared(app, dialog)
    first = dialog.model.tried["blurring"]
    dialog.ticks["hmac"].click(), dialog.ticks["medoid"].click()
    app.wait_for(lambda: not dialog.model.busy)
    assert dialog.panes["medoid"].use.isEnabled() and not dialog.panes["hmac"].isVisible()
    assert dialog.model.tried["blurring"] is first
    app.document.change(range_bandwidth=9)
    app.wait_for(lambda: not dialog.model.busy)
    assert {trial.measures.range_bandwidth for trial in dialog.model.trials} == {9}


def test_use_takes_up_what_the_pane_shows(app, dialog):
    compared(app, dialog)
    dialog.style_choice.setCurrentIndex(dialog.style_choice.findData("poster"))
    app.wait_for(lambda: not dialog.model.busy)
    dialog.panes["kmodes"].use.click()
    result = app.settle()
    assert (app.document.job, result.settings.method, dialog.isVisible()) == ("flat", "kmodes", False)
    assert (result.colors[result.labels - 1] == dialog.model.tried["kmodes"].trial.painted.rgb).all()


def test_export_writes_both_files_and_spares_a_users_table(app, dialog, answers, tmp_path):
    compared(app, dialog)
    (tmp_path / "mine.csv").write_text("mine")
    for name in ("mine.png", "new.png"):
        answers.append(tmp_path / name)
        dialog.export.click(), app.settle()
        assert name.replace("png", "csv") in dialog.message.text()
    assert (tmp_path / "mine.csv").read_text() == "mine" and not (tmp_path / "mine.png").exists()
    assert (tmp_path / "new.png").exists() and METHODS["hmac"].source.encode() in (tmp_path / "new.csv").read_bytes()


def test_cancel_keeps_what_is_done(app, dialog, endless_hmac):
    app.trigger("compare")
    app.wait_for(endless_hmac.is_set)
    assert not app.document.busy  # So saves and exports do not wait for it.
    dialog.cancel.click()
    app.wait_for(lambda: not endless_hmac.is_set())
    assert list(dialog.model.tried) == ["blurring", "mopup", "discretized"] and dialog.export.isEnabled()
    dialog.ticks["hmac"].click(), dialog.resume.click()
    app.wait_for(lambda: "kmodes" in dialog.model.tried)


@pytest.mark.parametrize("leaving", ["close", "open", "quit"])
def test_leaving_cancels(app, dialog, endless_hmac, flag, leaving):
    app.trigger("compare")
    app.wait_for(endless_hmac.is_set)
    {"close": dialog.close, "open": lambda: app.open(flag), "quit": app.window.close_without_asking}[leaving]()
    app.wait_for(lambda: not endless_hmac.is_set())
    assert not dialog.isVisible() and not dialog.model.worker.busy
    assert bool(dialog.model.tried) == (leaving != "open")


def test_a_failure_shows_in_its_pane(app, dialog, monkeypatch):
    monkeypatch.setattr(hmac, "find", lambda *_, **__: 1 / 0)
    assert compared(app, dialog) == list(USUAL_METHODS)
    assert "It failed" in dialog.panes["hmac"].view.text and not dialog.panes["hmac"].use.isEnabled()
    assert dialog.panes["kmodes"].use.isEnabled()
