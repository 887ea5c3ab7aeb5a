"""Run the present settings on a folder."""

from typing import Any

from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QDialog, QGridLayout, QGroupBox, QPlainTextEdit, QProgressBar, QVBoxLayout, QWidget

from segmenter.batch.running import BatchSummary, run_batch
from segmenter.gui import fields, widgets
from segmenter.gui.dialogs.export import ExportChoices, FolderField
from segmenter.gui.models.document import Document
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.models.worker import Worker
from segmenter.settings.exports import USUAL_EXPORTS
from segmenter.settings.palette import PALETTE_FORMATS

FORMAT_COLUMNS = 6


class PaletteChoices(QGroupBox):
    def __init__(self) -> None:
        super().__init__("Palette files")
        grid = QGridLayout(self)
        self.boxes = {suffix: fields.Switch(suffix, what) for suffix, what in PALETTE_FORMATS.items()}
        self.boxes[".json"].setChecked(True)
        for place, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(place, FORMAT_COLUMNS))
        self.same = fields.Switch("Use the panel's palette for every image", "Only its shares are then measured")
        grid.addWidget(self.same, grid.rowCount(), 0, 1, FORMAT_COLUMNS)

    def chosen(self) -> list[str]:
        return [suffix for suffix, box in self.boxes.items() if box.isChecked()]


class BatchDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, palettes: PaletteModel) -> None:
        super().__init__(parent)
        self.setWindowTitle("Batch")
        self._document = document
        self._palettes = palettes
        self.worker = Worker(self)
        self.folder = FolderField("Folder of images", "")
        self.output = FolderField("Folder for results", "")
        self.recursive = fields.Switch("Include sub-folders", "They are mirrored in the results")
        self.force = fields.Switch("Redo finished images", "Otherwise only what is missing or changed is done")
        self.with_palette = fields.Switch(
            "Palettes too", "With the Palette panel's count, locked colours and what it leaves out"
        )
        self.palette_choices = PaletteChoices()
        self.choices = ExportChoices(USUAL_EXPORTS)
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
            widgets.row(self.recursive, self.with_palette, self.force, None),
            self.choices,
            self.palette_choices,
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
            self.with_palette.toggled,
            palettes.changed,
        ):
            signal.connect(self._show)
        self.rejected.connect(self.worker.cancel)
        self._show()

    def _show(self) -> None:
        settings, busy = self._document.settings, self.worker.busy
        count = f"{settings.segments} segments" if settings.segments else "as many segments as each image suggests"
        count = "your own colours" if settings.palette else count
        self.using.setText(f"With the present settings: {settings.style} style, {count}.")
        self.palette_choices.setEnabled(self.with_palette.isChecked())
        self.palette_choices.same.setEnabled(bool(self._palettes.palette))
        self.start.setText("Stop" if busy else "Start")
        self.start.setEnabled(bool(busy or (self.folder.text.text() and self.output.text.text())))
        self.bar.setVisible(busy)
        if busy:
            self.bar.setValue(round(100 * self.worker.fraction))
            self.state.setText(self.worker.message)

    def _palette_options(self) -> dict[str, Any]:
        settings, choices = self._palettes.settings, self.palette_choices
        options = {name: getattr(settings, name) for name in ("skip_white", "skip_black", "trim")}
        options |= {"palette": settings.colors or "auto", "palette_formats": choices.chosen()}
        if self._document.settings.palette:
            return options | {"use": self._document.settings.palette}
        if choices.same.isChecked() and self._palettes.palette:
            return options | {"use": self._palettes.palette}
        return options | {"keep": settings.keep, "drop": settings.drop}

    def _start_or_stop(self) -> None:
        if self.worker.busy:
            self.worker.cancel()
            self.state.setText("Stopped. Start resumes from here.")
            return
        folders = self.folder.path(), self.output.path()
        options: dict[str, Any] = self._document.settings.as_dict() | {"exports": self.choices.chosen()}
        options |= {"recursive": self.recursive.isChecked(), "force": self.force.isChecked()}
        options["page"] = self.choices.chosen_page()
        if self.with_palette.isChecked():
            options |= self._palette_options()
        self.problems.hide()
        self.worker.submit("Looking for images", lambda: run_batch(*folders, **options), self._finish)

    def _finish(self, summary: BatchSummary) -> None:
        self.state.setText(f"{summary}.")
        self.problems.setPlainText("\n".join(summary.failures.values()))
        self.problems.setVisible(bool(summary.failures))
        self.sheet.show()

    def _open_sheet(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self.output.path().absolute() / "index.html")))
