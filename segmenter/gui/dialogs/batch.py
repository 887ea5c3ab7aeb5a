"""Run a job, with its settings, on a folder."""

import itertools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import (
    QCheckBox,
    QDialog,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from segmenter.batch.running import run_batch
from segmenter.batch.summary import BatchSummary
from segmenter.gui import fields, widgets
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.export import FolderField
from segmenter.gui.models.deep_model import download_question
from segmenter.gui.models.document import Document
from segmenter.gui.models.worker import Worker
from segmenter.settings.segmentation import BASIC, DEEP, FEATURES

FOLDER_LETTERS = 70
MOST_LISTED = 1000
"""Of the paths that were passed over. A collection may have a sidecar file for each of a million images."""
Folders = tuple[Path, Path]


class BatchControls(NamedTuple):
    """What the dialog shows for one batch operation."""

    choices: QWidget
    options: Callable[[], dict[str, Any]]
    """Returns the operation's keywords for `run_batch`. A value that is slow to make may be a function for a worker."""
    switch: QCheckBox | None = None
    """Adds the operation to another job's. Of those without a switch, just one runs."""
    summary: Callable[[], str] = str
    """Says what will be done, where the choices do not."""
    beside: Callable[[], str] = str
    """For one with a switch, while its own job is chosen: another job that it joins, if any."""
    follow: Callable[[str], object] = str
    """Is told which job is chosen, before anything is asked of it."""
    needs_model: bool = False
    """Whether it has no way to run without the model."""


class BatchDialog(QDialog):
    def __init__(
        self, parent: QWidget, document: Document, operations: Mapping[str, BatchControls], labels: Mapping[str, str]
    ) -> None:
        """`operations` are by the name of each job that declares one, and so are the `labels`."""
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self._document = document
        self.operations = operations
        self.worker = Worker(self)
        self.job = fields.Dropdown("Job", "What to do with each image", {name: labels[name] for name in operations})
        self.folder = FolderField("Folder of images", "")
        self.output = FolderField("Folder for results", "")
        self.exclude = QLineEdit()
        self.exclude.setPlaceholderText("For example: *.tif; drafts")
        widgets.describe(self.exclude, "Exclude", "Names or paths to pass over, with semicolons between them")
        self.recursive = fields.Switch("Include sub-folders", "They are mirrored in the results")
        self.force = fields.Switch("Redo finished images", "Otherwise only what is missing or changed is done")
        self._distinct = sorted(operations.values(), key=lambda one: one.switch is not None)
        switches = [one.switch for one in self._distinct if one.switch is not None]
        self.using = widgets.text_label(faint=True)
        self.state = widgets.text_label()
        self.bar = QProgressBar()
        self.problems = QPlainTextEdit()
        self.bar.setAccessibleName("Batch progress")
        self.problems.setAccessibleName("Failures")
        self.problems.setReadOnly(True)
        self.problems.setMaximumHeight(90)
        self.problems.hide()
        self.passed_over = QPlainTextEdit()
        self.passed_over.setAccessibleName("Passed over")
        self.passed_over.setReadOnly(True)
        self.passed_over.setMaximumHeight(self.problems.maximumHeight())
        self.passed_over.hide()
        self.sheet = widgets.button("Open contact sheet", "See the results in your browser", self._open_sheet)
        self.sheet.hide()
        self.start = widgets.button("Start", "Start, or resume where it stopped", self._start_or_stop)
        self.start.setDefault(True)
        column, layout = QVBoxLayout(self), widgets.form()
        column.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)  # It shrinks when choices are put away.
        self.folder.setMinimumWidth(FOLDER_LETTERS * self.fontMetrics().averageCharWidth())
        layout.addRow("Job", self.job)
        layout.addRow("Images", self.folder)
        layout.addRow("Exclude", self.exclude)
        layout.addRow("Results", self.output)
        column.addLayout(layout)
        close = widgets.button("Close", "Close this window; a running batch stops", self.reject)
        for widget in (
            widgets.row(self.recursive, *switches, self.force, None),
            *(one.choices for one in self._distinct),
            self.using,
            self.bar,
            self.state,
            self.problems,
            self.passed_over,
            widgets.row(self.sheet, None, self.start, close),
        ):
            column.addWidget(widget)
        self.worker.failed.connect(self.state.setText)
        for signal in (
            self.worker.changed,
            self.job.edited,
            self.folder.text.textChanged,
            self.output.text.textChanged,
            document.settings_changed,
            document.state_changed,
            *(switch.toggled for switch in switches),
        ):
            signal.connect(self._show)
        self.rejected.connect(self.worker.cancel)
        document.job_changed.connect(self._take_job_on_show)
        self._take_job_on_show()

    def _take_job_on_show(self) -> None:
        if not self.worker.busy:  # A running batch goes on as it was started, whichever job the window turns to.
            job = self._document.job
            self.job.show_value(job if job in self.operations else self._document.partition.job)
            self._show()

    def show_for(self, folder: Path | None) -> None:
        """Open with the job on show and this folder of images, unless a batch is running."""
        if folder and not self.worker.busy:
            self.folder.text.setText(str(folder))
        self._take_job_on_show()
        self.show()

    def _chosen(self) -> list[BatchControls]:
        """Return the operations that Start would run: the chosen job's, and those that are switched on."""
        job = self.job.currentData()
        for operation in self._distinct:
            operation.follow(job)
        own = self.operations[job]
        joined = self.operations.get(own.beside())
        return [one for one in self._distinct if one in (own, joined) or (one.switch and one.switch.isChecked())]

    def _show_operations(self) -> None:
        chosen, own = self._chosen(), self.operations[self.job.currentData()]
        for operation in self._distinct:
            operation.choices.setVisible(operation in chosen)
            if operation.switch is not None:
                operation.switch.setVisible(operation is not own)
        self.using.setText(" ".join(filter(None, (operation.summary() for operation in chosen))))

    def _show(self) -> None:
        busy = self.worker.busy
        self.job.setEnabled(not busy)
        if not busy:
            self._show_operations()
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
        options["exclude"] = [text.strip() for text in self.exclude.text().split(";") if text.strip()]
        chosen = self._chosen()
        for operation in chosen:
            options |= operation.options()
        self.problems.hide()
        self.passed_over.hide()
        folders = self.folder.path(), self.output.path()
        if any(operation.needs_model for operation in chosen):
            self._run_with_model(folders, options, None)
        elif options.get(FEATURES.name) == DEEP:
            self._run_with_model(folders, options, options | {FEATURES.name: BASIC})
        else:
            self._run(folders, options)

    def _run_with_model(self, folders: Folders, options: dict[str, Any], without: dict[str, Any] | None) -> None:
        """Ask before any download. `without` are the options for a batch that does without the model, if one can."""
        model, question = self._document.deep_model, download_question()

        def go_on(_: None) -> None:
            model.withdraw_offer()
            self._run(folders, options, model.check)

        if model.is_present:
            self._run(folders, options, model.check)
            return
        answer = questions.choose(self, question, "Download", "Use Colour and Texture" if without else "")
        if answer:
            self.worker.submit("Starting the download", model.fetch, go_on)
        elif answer is not None and without:
            self._run(folders, without)

    def _run(self, folders: Folders, options: dict[str, Any], check: Callable[[], None] = lambda: None) -> None:
        def run() -> BatchSummary:
            check()
            return run_batch(*folders, **{name: one() if callable(one) else one for name, one in options.items()})

        self.worker.submit("Looking for images", run, self._finish)

    def _finish(self, summary: BatchSummary) -> None:
        self.state.setText(f"{summary}.")
        self.problems.setPlainText("\n".join(summary.failures.values()))
        self.problems.setVisible(bool(summary.failures))
        listed = itertools.islice(summary.passed_over_paths.items(), MOST_LISTED)
        self.passed_over.setPlainText("\n".join(f"Passed over {path}: {why}" for path, why in listed))
        if summary.passed_over > MOST_LISTED:
            self.passed_over.appendPlainText(f"and {summary.passed_over - MOST_LISTED:,} more")
        self.passed_over.setVisible(bool(summary.passed_over))
        self.sheet.show()

    def _open_sheet(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.output.path().absolute() / "index.html")))
