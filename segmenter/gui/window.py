"""The main window: it joins the models, and places the panels that the present job needs."""

import time
import traceback
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QByteArray, QEvent, Qt
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QStackedWidget, QVBoxLayout, QWidget

from segmenter.errors import reason
from segmenter.gui import widgets
from segmenter.gui.appearance import app_icon, apply_theme, follow_theme
from segmenter.gui.bars import JobBar, ViewBar
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.commands import Commands
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.batch import BatchDialog
from segmenter.gui.dialogs.comparison import ComparisonDialog
from segmenter.gui.export_actions import ExportActions
from segmenter.gui.file_actions import FileActions, local_file
from segmenter.gui.jobs import JOBS
from segmenter.gui.models.comparison import Comparing
from segmenter.gui.models.deep_model import DeepModel
from segmenter.gui.models.document import Document
from segmenter.gui.models.preferences import VERSION, Preferences
from segmenter.gui.models.saving import Keeper
from segmenter.gui.models.shared import Models
from segmenter.gui.panels.insight import InsightPanel
from segmenter.gui.panels.status import Banner, Status
from segmenter.gui.panels.welcome import Welcome
from segmenter.gui.records import App, Job
from segmenter.project.state import State

Area = Qt.DockWidgetArea
DOCK_AREAS = {
    "segments": Area.LeftDockWidgetArea,
    "palette": Area.RightDockWidgetArea,
    "insight": Area.BottomDockWidgetArea,
}
CONTROLS = "segments"
"""The dock of the present job's panel. Stored layouts know it by this name."""
PANEL_WIDTH, PANEL_LETTERS = 280, 38
INSIGHT_HEIGHT = 330
USUAL_SIZE, TITLE_HEIGHT = (1440, 880), 30
MESSAGE_MS = 4000


def _scrolling(panel: QWidget) -> QScrollArea:
    area = widgets.scrolling(panel)
    area.setMinimumWidth(max(PANEL_WIDTH, area.fontMetrics().averageCharWidth() * PANEL_LETTERS))
    return area


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        apply_theme(self.preferences.get("theme", "system"))
        self._make_models()
        self.canvas = InteractiveCanvas(self.models, {name: job.scene for name, job in JOBS.items()})
        self.files = FileActions(self, self.models, self.keeper, self.preferences)
        self.exports = ExportActions(self.canvas, self.keeper, self.preferences)
        operations = {name: job.batch(self.models) for name, job in JOBS.items() if job.batch}
        self.batch = BatchDialog(self, self.document, operations, {name: job.label for name, job in JOBS.items()})
        self.comparison = ComparisonDialog(self, Comparing(self.document))
        self.docks = {name: QDockWidget(name.capitalize()) for name in DOCK_AREAS}
        self._app = App(
            window=self,
            jobs=JOBS,
            models=self.models,
            canvas=self.canvas,
            preferences=self.preferences,
            files=self.files,
            exports=self.exports,
            batch=self.batch,
            comparison=self.comparison,
            docks=self.docks,
            escape=self.escape,
            set_theme=self.set_theme,
        )
        self.commands = Commands(self._app)
        self._make_panels()
        self._lay_out()
        self._connect()
        self._may_close = False
        self._job_shown = ""
        self.setWindowTitle("Segmenter[*]")
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)

    def _make_models(self) -> None:
        last_job = self.preferences.get("job", "")
        self._prefers_deep = self.preferences.get("deep_regions", default=True)
        first = State(last_job if last_job in JOBS else next(iter(JOBS)), prefers_deep=self._prefers_deep)
        self.deep_model = DeepModel(self, self.preferences)
        self.document = Document(self, first, self.deep_model)
        self.models = Models(self.document, {name: job.model for name, job in JOBS.items() if job.model})
        self.cutouts = self.models.cutouts
        self.editor = self.models.editor
        self.palettes = self.models.palettes
        self.keeper = Keeper(self.models, self.preferences.backups)

    def _make_panels(self) -> None:
        self.welcome = Welcome(self.files.choose_file, self.open)
        self.status = Status(self.canvas)
        made = {make: make(self._app) for make in dict.fromkeys(job.panel for job in JOBS.values())}
        self.panels = {name: made[job.panel] for name, job in JOBS.items()}
        self.insight_panel = InsightPanel(self.document)
        self.view_bar = ViewBar(self.canvas, self.commands.actions)
        self._stacks = {name: QStackedWidget() for name in DOCK_AREAS}
        """Each dock shows one of its panels at a time."""
        docks = dict.fromkeys(self.panels.values(), CONTROLS) | {self.insight_panel: "insight"}
        self._scrollers = {panel: _scrolling(panel) for panel in docks}
        for panel, dock in docks.items():
            self._stacks[dock].addWidget(self._scrollers[panel])

    def _lay_out(self) -> None:
        self._pages = QStackedWidget()
        self._picture_page = QWidget()
        column = QVBoxLayout(self._picture_page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.view_bar)
        self._pages.addWidget(self.welcome)
        self.banner = Banner(self._pages)
        self.setCentralWidget(self._pages)
        self.addToolBar(JobBar(self.commands.actions, JOBS))
        self.setStatusBar(self.status)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        for name, dock in self.docks.items():
            dock.setObjectName(name)
            dock.setWidget(self._stacks[name])
            self.addDockWidget(DOCK_AREAS[name], dock)
            dock.hide()
        self.resize(*USUAL_SIZE)
        self.restoreGeometry(self.preferences.get("geometry", QByteArray()))
        screen: Any = self.screen()
        room = screen.availableGeometry()
        self.resize(min(self.width(), room.width()), min(self.height(), room.height() - TITLE_HEIGHT))

    def _connect(self) -> None:
        document = self.document
        document.opening_done.connect(self._show_picture)
        document.job_changed.connect(self._show_job)
        document.failed.connect(lambda text: self.banner.say(text, problem=True))
        document.remarked.connect(self.banner.say)
        document.stepping.connect(self.banner.hide)
        document.state_changed.connect(self.banner.expire)
        document.state_changed.connect(self._remember_features)
        document.stopped.connect(self._offer_to_resume)
        self.models.deepening.stopped.connect(self._offer_deep_regions)
        document.resumed.connect(self.banner.hide)
        self.keeper.changed.connect(self._show_title)
        self.keeper.saved.connect(lambda path: self.status.showMessage(f"Saved {path}", MESSAGE_MS))
        self.exports.finished.connect(lambda text: self.status.showMessage(text, MESSAGE_MS))
        self.comparison.export_wanted.connect(lambda: self.exports.export_comparison(self.comparison))
        for signal in (self.exports.finished, self.exports.worker.failed):
            signal.connect(self.comparison.say)  # The dialog hides the window's own messages.

    def _show_picture(self) -> None:
        if self._pages.currentWidget() is self.welcome:
            self._pages.addWidget(self._picture_page)
            self._pages.removeWidget(self.welcome)
            self._pages.setFocusProxy(self.canvas)
            if not self.restoreState(self.preferences.get("layout", QByteArray()), VERSION):
                self.resizeDocks(
                    [self.docks[CONTROLS], self.docks["palette"]], [PANEL_WIDTH] * 2, Qt.Orientation.Horizontal
                )
                self.resizeDocks([self.docks["insight"]], [INSIGHT_HEIGHT], Qt.Orientation.Vertical)
        self.banner.hide()
        self.canvas.setFocus()

    def _remember_panels(self) -> None:
        if self._job_shown:
            shown = [name for name, dock in self.docks.items() if not dock.isHidden()]
            self.preferences.put(f"panels_{self._job_shown}", " ".join(shown))

    def _put_panel(self, job: Job, dock: str) -> None:
        scroller = self._scrollers[self.panels[job.name]]
        if self._stacks[dock].indexOf(scroller) < 0:
            self._stacks[dock].addWidget(scroller)
        self._stacks[dock].setCurrentWidget(scroller)
        self.docks[dock].setWindowTitle(job.label)

    def _show_job(self) -> None:
        """Every job has its panel in the same place, so the picture stays put. The user may add others."""
        job = self.document.job
        self.preferences.put("job", job)
        if not self.document.opened or job == self._job_shown:
            return
        self._remember_panels()
        self._job_shown = job
        shown = {CONTROLS, *self.preferences.get(f"panels_{job}", "").split()} - {JOBS[job].beside}
        for other in JOBS.values():
            if other.beside and other.name != job:
                self._put_panel(other, other.beside)
        self._put_panel(JOBS[job], CONTROLS)
        for name, dock in self.docks.items():
            dock.setVisible(name in shown)
        self.canvas.setFocus()

    def _show_title(self) -> None:
        if self.document.opened:
            self.setWindowTitle(f"{self.keeper.name.replace('[*]', '[*][*]')}[*] — Segmenter")
            self.setWindowModified(self.keeper.is_unsaved)

    def _offer_to_resume(self) -> None:
        document = self.document
        if document.opened and self._app.job.lacks_result(self._app):
            self.banner.say("Stopped before there was a result.", again=document.resume)

    def _offer_deep_regions(self) -> None:
        self.banner.say("Stopped before whole objects were found.", again=self.models.deepening.resume)

    def _remember_features(self) -> None:
        if self.document.state.prefers_deep != self._prefers_deep:
            self._prefers_deep = self.document.state.prefers_deep
            self.preferences.put("deep_regions", self._prefers_deep)

    def open(self, source: Path | np.ndarray) -> None:
        self.files.open(source)

    def dragEnterEvent(self, event: Any) -> None:
        if local_file(event.mimeData()) or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        self.files.take(event.mimeData())

    def escape(self) -> None:
        if self.palettes.picking:
            self.palettes.set_picking(False)
        elif self.document.busy:
            self.document.cancel()
        else:
            self.document.select(())
            self.banner.hide()

    def set_theme(self, name: str) -> None:
        self.preferences.put("theme", name)
        apply_theme(name)

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            follow_theme(self)

    def show_fault(self, kind: type[BaseException], error: BaseException, trace: Any) -> None:
        traceback.print_exception(kind, error, trace)
        self.banner.say(f"Something went wrong ({reason(error)}). Save your work to be safe.", problem=True)

    def shut_down(self, seconds: float) -> bool:
        """Stop all background work. Say whether it ended in time."""
        deadline = time.monotonic() + seconds
        apart = self.keeper.quiet_worker, self.batch.worker, self.deep_model.worker, self.comparison.model.worker
        ended = [worker.stop(deadline) for worker in (*self.document.activity.workers, *apart)]
        return all(ended)

    def close_without_asking(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: Any) -> None:
        if not self._may_close:
            writing = self.exports.worker.busy or self.batch.worker.busy
            if not writing or questions.confirm(self, "Files are still being written. Quit?", "Quit"):
                self.files.after_saving(self.keeper.is_unsaved or self.editor.busy, self.close_without_asking)
        if not self._may_close:  # If the user chose to save, the window closes once that is done.
            event.ignore()
            return
        self.document.cancel()
        self.deep_model.worker.cancel()
        self.keeper.discard_backup()
        self.batch.reject()
        self.comparison.reject()
        self.status.stop_listening()
        self.preferences.put("geometry", self.saveGeometry())
        if self.document.opened:
            self._remember_panels()
            self.preferences.put("layout", self.saveState(VERSION))
