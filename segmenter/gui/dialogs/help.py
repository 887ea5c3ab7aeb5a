"""The list of shortcuts, and the About box."""

import platform
from collections.abc import Iterable
from importlib import metadata

from PyQt6.QtCore import QT_VERSION_STR, Qt
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import (
    QDialog,
    QGridLayout,
    QMessageBox,
    QWidget,
)

import segmenter
from segmenter.gui import widgets
from segmenter.gui.appearance import app_icon

COLUMNS = 3
MOUSE = {
    "Select a segment": "Click",
    "Add to the selection": "Shift+Click",
    "Zoom at the pointer": "Wheel",
    "Pan": "Space+Drag, or Arrows",
    "Mark the other way, or erase": "Alt+Click, Right Click",
    "Choose a view": "1 to 5",
    "Move the divider": "Shift+Left, Shift+Right",
}


def _title(action: QAction) -> str:
    """An export's text relies on its menu, so its button's is clearer here."""
    text = action.iconText() if action.iconText().startswith("Export") else action.text()
    return text.replace("&", "").rstrip("…")


def shortcuts_dialog(parent: QWidget, actions: Iterable[QAction]) -> QDialog:
    keys = {
        _title(action): action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        for action in actions
        if not action.shortcut().isEmpty() and not action.shortcut().toString().isdigit()
    }
    dialog = QDialog(parent)
    dialog.setWindowTitle("Shortcuts")
    grid, entries = QGridLayout(dialog), MOUSE | keys
    grid.setHorizontalSpacing(24)
    rows = len(entries) // COLUMNS + 1
    for i, (what, key) in enumerate(entries.items()):
        grid.addWidget(widgets.text_label(what, wrap=False), i % rows, 2 * (i // rows))
        grid.addWidget(widgets.text_label(key, faint=True, wrap=False), i % rows, 2 * (i // rows) + 1)
    grid.addWidget(widgets.button("Close", "Close this window", dialog.accept), rows, 2 * COLUMNS - 1)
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
