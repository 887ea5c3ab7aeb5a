"""Run the present settings on a folder."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import (
    QCheckBox,
    QDialog,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from segmenter.batch.running import BatchSummary, run_batch
from segmenter.gui import fields, widgets
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.export import FolderField
from segmenter.gui.models.deep_model import TERMS
from segmenter.gui.models.document import Document
from segmenter.gui.models.worker import Worker
from segmenter.settings.segmentation import BASIC, DEEP, FEATURES


class BatchControls(NamedTuple):
    """What the dialog shows for one batch operation."""

    choices: QWidget
    options: Callable[[], dict[str, Any]]
    """Returns the operation's keywords for `run_batch`."""
    switch: QCheckBox | None = None
    """Turns the operation on. Without one, it always runs."""


class BatchDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, operations: Mapping[str, BatchControls]) -> None:
        """`operations` are by the name of the job that declares them."""
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self._document = document
        self.operations = operations
        self.worker = Worker(self)
        self.folder = FolderField("Folder of images", "")
        self.output = FolderField("Folder for results", "")
        self.recursive = fields.Switch("Include sub-folders", "They are mirrored in the results")
        self.force = fields.Switch("Redo finished images", "Otherwise only what is missing or changed is done")
        always = [one for one in operations.values() if one.switch is None]
        optional = [one for one in operations.values() if one.switch is not None]
        switches = [one.switch for one in optional]
        self.using = widgets.text_label(faint=True)
        self.state = widgets.text_label()
        self.bar = QProgressBar()
        self.problems = QPlainTextEdit()
        self.bar.setAccessibleName("Batch progress")
        self.problems.setAccessibleName("Failures")
        self.problems.setReadOnly(True)
        self.problems.setMaximumHeight(90)
        self.problems.hide()
        self.sheet = widgets.button("Open contact sheet", "See the results in your browser", self._open_sheet)
        self.sheet.hide()
        self.start = widgets.button("Start", "Start, or resume where it stopped", self._start_or_stop)
        self.start.setDefault(True)
        column, layout = QVBoxLayout(self), widgets.form()
        layout.addRow("Images", self.folder)
        layout.addRow("Results", self.output)
        column.addLayout(layout)
        close = widgets.button("Close", "Close this window; a running batch stops", self.reject)
        for widget in (
            widgets.row(self.recursive, *switches, self.force, None),
            *(one.choices for one in (*always, *optional)),
            self.using,
            self.bar,
            self.state,
            self.problems,
            widgets.row(self.sheet, None, self.start, close),
        ):
            column.addWidget(widget)
        self.worker.failed.connect(self.state.setText)
        for signal in (
            self.worker.changed,
            self.folder.text.textChanged,
            self.output.text.textChanged,
            document.settings_changed,
        ):
            signal.connect(self._show)
        for operation in operations.values():
            if operation.switch is not None:
                operation.choices.setEnabled(operation.switch.isChecked())
                operation.switch.toggled.connect(operation.choices.setEnabled)
        self.rejected.connect(self.worker.cancel)
        self._show()

    def _show(self) -> None:
        settings, busy = self._document.settings, self.worker.busy
        count = f"{settings.segments} segments" if settings.segments else "as many segments as each image suggests"
        count = "your own colours" if settings.palette else count
        objects = ", finding whole objects" if settings.features == DEEP else ""
        self.using.setText(f"With the present settings: {settings.style} style, {count}{objects}.")
        self.start.setText("Stop" if busy else "Start")
        self.start.setEnabled(bool(busy or (self.folder.text.text() and self.output.text.text())))
        self.bar.setVisible(busy)
        if busy:
            self.bar.setValue(round(100 * self.worker.fraction))
            self.state.setText(self.worker.message)

    def _start_or_stop(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            self.state.setText("Stopped. Start resumes from here.")
            return
        options: dict[str, Any] = {"recursive": self.recursive.isChecked(), "force": self.force.isChecked()}
        for operation in self.operations.values():
            if operation.switch is None or operation.switch.isChecked():
                options |= operation.options()
        self.problems.hide()
        folders = self.folder.path(), self.output.path()
        if options.get(FEATURES.name) == DEEP and not self._document.deep_model.is_present:
            self._ask_for_model(folders, options)
        else:
            self._run(folders, options)

    def _ask_for_model(self, folders: tuple[Path, Path], options: dict[str, Any]) -> None:
        answer = questions.choose(self, f"{TERMS} Download it?", "Download", "Use Colour and Texture")
        model = self._document.deep_model

        def go_on(_: None) -> None:
            model.withdraw_offer()
            self._run(folders, options)

        if answer:
            self.worker.submit("Starting the download", model.fetch, go_on)
        elif answer is not None:
            self._run(folders, options | {FEATURES.name: BASIC})

    def _run(self, folders: tuple[Path, Path], options: dict[str, Any]) -> None:
        model = self._document.deep_model

        def run() -> BatchSummary:
            if options.get(FEATURES.name) == DEEP:
                model.check()
            return run_batch(*folders, **options)

        self.worker.submit("Looking for images", run, self._finish)

    def _finish(self, summary: BatchSummary) -> None:
        self.state.setText(f"{summary}.")
        self.problems.setPlainText("\n".join(summary.failures.values()))
        self.problems.setVisible(bool(summary.failures))
        self.sheet.show()

    def _open_sheet(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.output.path().absolute() / "index.html")))
