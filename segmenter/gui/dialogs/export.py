"""Choose a folder, and the files to write there."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from segmenter.gui import fields
from segmenter.settings.exports import EXPORTS


class FolderField(QWidget):
    def __init__(self, name: str, start: str) -> None:
        super().__init__()
        self.text = QLineEdit(start)
        self.text.setAccessibleName(name)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        browse = fields.button("Browse…", f"Choose the {name.lower()}", self._browse)
        browse.setAutoDefault(False)
        layout.addWidget(fields.row(self.text, browse))

    def _browse(self) -> None:
        self.text.setText(
            QFileDialog.getExistingDirectory(self, self.text.accessibleName(), self.text.text()) or self.text.text()
        )

    def path(self) -> Path:
        return Path(self.text.text()).expanduser()


class ExportChoices(QGroupBox):
    def __init__(self, chosen: Iterable[str]) -> None:
        super().__init__("Files to write")
        grid, self.boxes = QGridLayout(self), {}
        for i, (name, (_, what)) in enumerate(EXPORTS.items()):
            self.boxes[name] = box = QCheckBox(what[0].upper() + what[1:])
            box.setChecked(name in chosen)
            grid.addWidget(box, i % 7, i // 7)

    def chosen(self) -> tuple[str, ...]:
        return tuple(name for name, box in self.boxes.items() if box.isChecked())


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, folder: str, name: str, chosen: Iterable[str]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export at Full Size")
        self.folder, self.name, self.choices = FolderField("Folder", folder), QLineEdit(name), ExportChoices(chosen)
        self.name.setAccessibleName("Name")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.export: Any = buttons.addButton("Export", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        column, layout = QVBoxLayout(self), fields.form()
        layout.addRow("Folder", self.folder)
        layout.addRow("Name", self.name)
        column.addLayout(layout)
        column.addWidget(self.choices)
        column.addWidget(buttons)
        for signal in (
            self.name.textChanged,
            self.folder.text.textChanged,
            *(box.toggled for box in self.choices.boxes.values()),
        ):
            signal.connect(self._check)
        self._check()

    def _check(self) -> None:
        name = self.name.text()
        self.export.setEnabled(
            bool(name and Path(name).name == name and self.folder.text.text() and self.choices.chosen())
        )
