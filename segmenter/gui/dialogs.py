"""Questions, the export dialog, and the two help windows."""

import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QT_VERSION_STR, Qt
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QMessageBox,
    QVBoxLayout,
    QWidget,
)

import segmenter
from segmenter.gui import fields
from segmenter.gui.appearance import app_icon
from segmenter.settings.exports import EXPORTS

MOUSE = {
    "Select a segment": "Click",
    "Add to the selection": "Shift+Click",
    "Zoom at the pointer": "Wheel",
    "Pan": "Drag, or Arrows",
    "Move the divider": "Shift+Left, Shift+Right",
}


def confirm(parent: QWidget, question: str, yes: str) -> bool:
    box = QMessageBox(QMessageBox.Icon.Warning, "Segmenter", question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    agree = box.addButton(yes, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    return box.clickedButton() is agree


def ask_save_path(parent: QWidget, title: str, start: Path, formats: dict[str, str]) -> Path | None:
    """Ask for a file in one of `formats`, by suffix. A name without one gets that of the chosen format."""
    filters = {f"{what} (*{suffix})": suffix for suffix, what in formats.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name or Path(name).suffix.lower() in formats:
        return Path(name) if name else None
    path = Path(name + filters.get(chosen, next(iter(formats))))
    return path if not path.exists() or confirm(parent, f"{path.name} exists. Replace it?", "Replace") else None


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


def shortcuts_dialog(parent: QWidget, actions: Iterable[QAction]) -> QDialog:
    keys = {
        action.text().replace("&", "").rstrip("…"): action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        for action in actions
        if not action.shortcut().isEmpty()
    }
    dialog = QDialog(parent)
    dialog.setWindowTitle("Shortcuts")
    grid, entries = QGridLayout(dialog), MOUSE | keys
    grid.setHorizontalSpacing(24)
    rows = (len(entries) + 1) // 2
    for i, (what, key) in enumerate(entries.items()):
        grid.addWidget(fields.text_label(what, wrap=False), i % rows, 2 * (i // rows))
        grid.addWidget(fields.text_label(key, faint=True, wrap=False), i % rows, 2 * (i // rows) + 1)
    grid.addWidget(fields.button("Close", "Close this window", dialog.accept), rows, 3)
    return dialog


def about_dialog(parent: QWidget) -> QMessageBox:
    parts = [f"{name} {metadata.version(name)}" for name in ("numpy", "numba", "pillow", "PyQt6", "pyqtgraph")]
    text = (
        f"Segmenter {segmenter.__version__}\n\nSplits images into regions and finds the palette of an artwork, "
        f"by mean shift.\n\nPython {platform.python_version()}, Qt {QT_VERSION_STR}\n" + "\n".join(parts)
    )
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About Segmenter", text, QMessageBox.StandardButton.Close, parent)
    box.setIconPixmap(app_icon().pixmap(72))
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box
