"""A job's record is all that the window needs to offer it."""

import subprocess
import sys

import pytest
from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QCheckBox, QLabel

from segmenter import BatchSummary
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import Tool
from segmenter.gui.canvas.views import ORIGINAL, View
from segmenter.gui.dialogs import batch
from segmenter.gui.jobs import JOBS
from segmenter.gui.jobs.segments import SELECTED_SEGMENTS
from segmenter.gui.panels.tools import ToolChoice
from segmenter.gui.records import Action, Job
from segmenter.project.parts import PARTS
from segmenter.settings.jobs import JOB_OF_STYLE, SEGMENT_JOBS
from segmenter.settings.styles import CHOICES
from tests.support.project import ROOT

START = """
import sys
from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QApplication
from segmenter.gui.window import JOBS, Window
app = QApplication([])
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, sys.argv[1])
window = Window()
window.show()
for job in JOBS:
    window.document.take_up(job)
assert "numba" not in sys.modules
"""


class Tally(QObject):
    changed = pyqtSignal()

    def __init__(self, models):
        super().__init__(models.document)
        self.count = 0

    def add(self):
        self.count += 1
        self.changed.emit()


def export_tally(app):
    app.exports.save("Export Tally", "tally", {".txt": "Text"}, lambda _: b"%d" % app.models.on_show.count)


def has_tally(app):
    return app.models.of_job["tally"].count


@pytest.fixture
def tally(monkeypatch):
    """A further job, which counts strokes."""
    tools = (Tool("count", "Count", "plus", "U", "Draw to count.", use=lambda models, _: models.on_show.add()),)
    teal = View(
        "teal", "Teal", "All teal", draw=lambda canvas, painter: painter.fillRect(canvas.seen(), QColor("teal"))
    )
    job = Job(
        name="tally",
        label="Tally",
        tip="Count strokes",
        icon="counter",
        model=Tally,
        panel=lambda app: ToolChoice(app.canvas, app.actions, tools),
        scene=Scene(tools=tools, views=(teal, ORIGINAL)),
        selection=SELECTED_SEGMENTS,
        exports=(Action("export_tally", "Tally…", run=export_tally, when=has_tally),),
        export=export_tally,
        can_export=has_tally,
        lacks_result=lambda app: False,
        batch=lambda models: batch.BatchControls(QLabel(), lambda: {"tally": True}, QCheckBox("Tallies too")),
    )
    monkeypatch.setitem(JOBS, job.name, job)
    return job


def test_one_record_adds_a_job(tally, app, flag, answers, tmp_path):
    app.open(flag)
    app.press(f"Alt+{len(JOBS)}")
    assert (app.window.panels["tally"].isVisible(), app.panel.isVisible()) == (True, False)
    assert (app.window.docks["segments"].windowTitle(), app.color_at(30)) == ("Tally", (0, 128, 128))
    assert not app.window.commands.actions["export_tally"].isEnabled()
    app.click(10), app.press("2"), app.click(100)
    answers += [tmp_path / "one.txt", tmp_path / "other.txt"]
    app.press("Ctrl+E"), app.do("export_tally")
    assert [path.read_text() for path in tmp_path.glob("*.txt")] == ["2", "2"]
    assert app.canvas.view == "original"


def test_a_batch_operation_runs_only_while_switched_on(tally, app, monkeypatch):
    runs = []
    summary = BatchSummary(0, 0, 0, {})
    monkeypatch.setattr(batch, "run_batch", lambda *_, **options: runs.append(options) or summary)
    dialog = app.window.batch
    dialog.folder.text.setText("in"), dialog.output.text.setText("out")
    for _ in range(2):
        dialog.start.click()
        app.qtbot.waitUntil(lambda: not dialog.worker.busy)
        dialog.operations["tally"].switch.click()
    assert [("tally" in options, options["style"]) for options in runs] == [(False, "regions"), (True, "regions")]


def test_a_project_stores_every_job_and_every_style_has_a_job():
    assert sorted(JOBS) == sorted([*SEGMENT_JOBS, *PARTS])
    assert (set(JOB_OF_STYLE), set(JOB_OF_STYLE.values())) == (set(CHOICES), set(SEGMENT_JOBS))


def test_no_job_loads_the_compiler_before_there_is_a_picture(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", START, tmp_path], cwd=ROOT, capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
