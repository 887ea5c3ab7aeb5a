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

from segmenter.settings.extensions import has_extension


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
    """Ask for a file in one of `formats`, by suffix. A name without one gets that of the chosen format.

    A name with another extension gets it only if the user agrees.
    """
    filters = {f"{what} (*{suffix})": suffix for suffix, what in formats.items()}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    typed = Path(name)
    if not name or typed.suffix.lower() in formats:
        return typed if name else None
    path = Path(name + filters.get(chosen, next(iter(formats))))
    if has_extension(typed):
        question = f"{typed.name} cannot be written as {typed.suffix}. End its name with {' or '.join(formats)}."
        rename = choose(parent, question, "Choose Another Name", f"Save as {path.suffix}")
        if rename is not False:
            return ask_save_path(parent, title, typed.with_suffix(path.suffix), formats) if rename else None
    return path if not path.exists() or confirm(parent, f"{path.name} exists. Replace it?", "Replace") else None


def ask_open_path(parent: QWidget, title: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title)
    return Path(name) if name else None


def ask_color(parent: QWidget, start: QColor) -> QColor | None:
    color = QColorDialog.getColor(start, parent, "Edit the Colour")
    return color if color.isValid() else None
