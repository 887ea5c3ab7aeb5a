"""Compare Methods: tick methods on the left, and see them side by side on the right."""

import functools
from typing import Any

from PyQt6.QtCore import Qt, pyqtSignal
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QDialog, QHBoxLayout, QProgressBar, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from segmenter.comparison.captions import ORIGINAL, figures, footnote
from segmenter.gui import fields, widgets
from segmenter.gui.appearance import set_icon
from segmenter.gui.canvas.linked import Link
from segmenter.gui.dialogs.comparison_panes import Pane, PaneGrid
from segmenter.gui.models.comparison import Comparing
from segmenter.settings.comparison import COMPARED_STYLE, SLOW_WARNING
from segmenter.settings.methods import METHODS, Method

SHARE_OF_WINDOW = 0.95
ZOOM_STEP = 1.5
PROGRESS_STEPS, PROGRESS_WIDTH = 1000, 120
HOW_TO_LOOK = "The wheel zooms, and a drag pans."


class ComparisonDialog(QDialog):
    """It is not modal, so the job's settings can be changed while it is open."""

    export_wanted = pyqtSignal()

    def __init__(self, parent: QWidget, model: Comparing) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare Methods")
        self.model = model
        self._link = Link(self)
        self.original = Pane(self._link, ORIGINAL)
        self.panes = {
            name: Pane(self._link, method.label, functools.partial(self._adopt, name))
            for name, method in METHODS.items()
        }
        self.grid = PaneGrid([self.original, *self.panes.values()])
        self.footnote = widgets.text_label(faint=True)
        self.message = widgets.text_label()
        """What became of an export, or why the work ended."""
        self.message.hide()

        body, whole = QHBoxLayout(), QVBoxLayout(self)
        body.addWidget(self._choices())
        body.addWidget(self.grid, 1)
        whole.addLayout(body, 1)
        for part in (self.footnote, self.message, self._foot()):
            whole.addWidget(part)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)

        model.changed.connect(self._show)
        model.picture_left.connect(self.reject)
        model.worker.changed.connect(self._show_progress)
        model.worker.failed.connect(self.say)
        self.finished.connect(model.stop)

    def _entry(self, method: Method) -> QWidget:
        self.ticks[method.name] = tick = fields.Switch(method.label, method.help)
        font = tick.font()
        font.setBold(True)
        tick.setFont(font)
        tick.edited.connect(functools.partial(self.model.choose, method.name))
        line = f"{method.help} {SLOW_WARNING}" if method.every_pixel else method.help
        entry = widgets.column(tick, widgets.text_label(line), widgets.source_label(method.source))
        if layout := entry.layout():
            layout.setSpacing(0)
        return entry

    def _choices(self) -> QWidget:
        styles = {name: name.capitalize() for name in COMPARED_STYLE.words}
        self.style_choice = fields.Dropdown(COMPARED_STYLE.label, COMPARED_STYLE.help, styles)
        self.style_choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.style_choice.edited.connect(self.model.set_style)
        self.ticks: dict[str, fields.Switch] = {}
        entries = QWidget()
        widgets.fill(entries, *map(self._entry, METHODS.values()), None)
        style = widgets.row(widgets.text_label(COMPARED_STYLE.label, wrap=False), self.style_choice)
        scroller = widgets.scrolling(entries)
        bar: Any = scroller.verticalScrollBar()
        choices = widgets.column(style, scroller)
        choices.setFixedWidth(entries.minimumSizeHint().width() + bar.sizeHint().width())
        return choices

    def _zoom_buttons(self) -> list[QWidget]:
        view, buttons = self.original.view, []
        for text, keys, icon, run in (
            ("Zoom Out", ["Ctrl+-"], "magnify-minus-outline", lambda: view.zoom_by(1 / ZOOM_STEP)),
            ("Zoom In", ["Ctrl++", "Ctrl+="], "magnify-plus-outline", lambda: view.zoom_by(ZOOM_STEP)),
            ("Fit", ["Ctrl+0"], "fit-to-screen-outline", lambda: view.fit()),
        ):
            action = QAction(text, self)
            action.setShortcuts([QKeySequence(key) for key in keys])
            action.triggered.connect(run)
            set_icon(action, icon)
            button: QWidget = widgets.tool(action, Qt.ToolButtonStyle.ToolButtonIconOnly)
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
            button.setAccessibleName(text)
            buttons.append(button)
        return buttons

    def _foot(self) -> QWidget:
        self.bar = QProgressBar()
        self.bar.setRange(0, PROGRESS_STEPS)
        self.bar.setTextVisible(False)
        self.bar.setFixedWidth(PROGRESS_WIDTH)
        self.bar.setAccessibleName("Progress")
        self.status = widgets.text_label(faint=True, wrap=False)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.cancel = widgets.button("Cancel", "Stop, and keep the methods that are done", self.model.stop)
        self.resume = widgets.button("Continue", "Run the methods that are still missing", self.model.resume)
        self.export = widgets.button("Export…", "Write one picture, and a table beside it", self.export_wanted.emit)
        close = widgets.button("Close", "Leave the method as it is", self.reject)
        return widgets.row(self.bar, self.cancel, self.resume, self.status, *self._zoom_buttons(), self.export, close)

    def ask(self) -> None:
        window: Any = self.parentWidget()
        if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):
            self.resize(window.size() * SHARE_OF_WINDOW)
        self.say("")
        self.show()
        self.raise_()
        self.activateWindow()
        self.model.start()

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def keyPressEvent(self, event: Any) -> None:
        """As in the window, Esc first stops the work."""
        if event.key() == Qt.Key.Key_Escape and self.model.busy:
            self.model.stop()
        else:
            super().keyPressEvent(event)

    def _adopt(self, method: str) -> None:
        self.accept()
        self.model.adopt(method)

    def _show_original(self) -> None:
        view, begun = self.original.view, self.model.begun
        levels = begun.levels if begun else []
        if levels and levels is not view.levels:
            view.camera.shape = levels[-1].shape
            view.fit()
        view.show_picture(levels)

    def _show(self) -> None:
        model = self.model
        self.style_choice.show_value(model.style)
        self._show_original()
        for name, pane in self.panes.items():
            self.ticks[name].show_value(name in model.chosen)
            if tried := model.tried.get(name):
                pane.view.show_picture(tried.levels, f"It failed. {tried.trial.error}" if tried.trial.error else "")
            else:
                pane.view.show_picture([], "Stopped" if model.is_stopped else "Waiting…")
            pane.show_figures(figures(tried.trial.measures) if tried and tried.trial.measures else ())
        self.footnote.setText(footnote(model.trials))
        self.export.setEnabled(not model.busy and any(trial.measures for trial in model.trials))
        self.bar.setVisible(model.busy)
        self.cancel.setVisible(model.busy)
        self.resume.setVisible(model.is_stopped and bool(model.missing))
        self.grid.show_panes([self.original, *(self.panes[name] for name in model.chosen)])
        if model.running and METHODS[model.running.method].every_pixel:  # Its pane says how long it will take.
            self.grid.ensureWidgetVisible(self.panes[model.running.method])
        self._show_progress()

    def _show_progress(self) -> None:
        model, worker = self.model, self.model.worker
        done, total = len(model.trials), len(model.chosen)
        self.bar.setValue(round(PROGRESS_STEPS * (done + (worker.fraction if model.running else 0)) / max(total, 1)))
        if model.running:
            self.status.setText(f"{done + 1} of {total}: {METHODS[model.running.method].label}")
            self.panes[model.running.method].view.show_picture([], worker.message)
        else:
            self.status.setText("" if model.busy else HOW_TO_LOOK if total else "Tick the methods to compare.")
