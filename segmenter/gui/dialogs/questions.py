"""Ask for a yes, a text, a file's name or a colour."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import (
    QColorDialog,
    QFileDialog,
    QInputDialog,
    QMessageBox,
    QWidget,
)


def confirm(parent: QWidget, question: str, yes: str) -> bool:
    box = QMessageBox(QMessageBox.Icon.Warning, "Segmenter", question, QMessageBox.StandardButton.Cancel, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    agree = box.addButton(yes, QMessageBox.ButtonRole.DestructiveRole)
    box.setDefaultButton(QMessageBox.StandardButton.Cancel)
    box.exec()
    return box.clickedButton() is agree


def choose(parent: QWidget, question: str, yes: str, no: str, neither: str = "Cancel") -> bool | None:
    """Return None if the user would rather not decide. If `no` is empty, there is no such button."""
    box = QMessageBox(QMessageBox.Icon.Question, "Segmenter", question, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    agree = box.addButton(yes, QMessageBox.ButtonRole.AcceptRole)
    refuse = box.addButton(no, QMessageBox.ButtonRole.DestructiveRole) if no else agree
    box.setEscapeButton(box.addButton(neither, QMessageBox.ButtonRole.RejectRole))
    box.setDefaultButton(agree)
    box.exec()
    return box.clickedButton() is agree if box.clickedButton() in (agree, refuse) else None


def ask_text(parent: QWidget, title: str, label: str, start: str) -> str | None:
    text, agreed = QInputDialog.getText(parent, title, label, text=start)
    return text if agreed else None


def ask_save_path(parent: QWidget, title: str, start: Path, formats: dict[str, str]) -> Path | None:
    """Ask for a file in one of `formats`, by suffix. A name without one gets that of the chosen format."""
    filters = {f"{what} (*{suffix})": suffix for suffix, what in formats.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name or Path(name).suffix.lower() in formats:
        return Path(name) if name else None
    path = Path(name + filters.get(chosen, next(iter(formats))))
    return path if not path.exists() or confirm(parent, f"{path.name} exists. Replace it?", "Replace") else None


def ask_open_path(parent: QWidget, title: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title)
    return Path(name) if name else None


def ask_color(parent: QWidget, start: QColor) -> QColor | None:
    color = QColorDialog.getColor(start, parent, "Edit the Colour")
    return color if color.isValid() else None
