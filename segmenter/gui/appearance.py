"""The icons and the themes."""

from typing import Any

import qtawesome
from PyQt6.QtCore import QObject, Qt
from PyQt6.QtGui import QAction, QColor, QIcon, QPalette
from PyQt6.QtWidgets import QAbstractButton, QApplication, QWidget

from segmenter.gui.desktop import ICON

THEMES = {"system": "Follow the System", "light": "Light", "dark": "Dark"}
TOOL_STYLE = """
QToolButton { padding: 4px 6px; border: 1px solid transparent; border-radius: 4px }
QToolBarExtension { padding: 0 }
QToolButton:hover { background: rgba(128, 128, 128, 45) }
QToolButton:checked { background: rgba(47, 127, 209, 70); border-color: palette(highlight) }
QToolButton:focus { border-color: palette(text) }
"""
"""Shows plainly which job, tool or view is chosen."""
_ICON_NAME = "icon_name"
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_COLORS = {
    "light": {"Window": "#f1f0ee", "Base": "#ffffff", "Button": "#f1f0ee", "Text": "#1e1d1b", "Faint": "#67645f"},
    "dark": {"Window": "#303134", "Base": "#222325", "Button": "#43454a", "Text": "#e9e9ea", "Faint": "#a4a6ab"},
}
_LINK_COLORS = {"light": "#1a5fa8", "dark": "#7db7f2"}


def app_icon() -> QIcon:
    return QIcon(str(ICON))


def set_icon(holder: QAction | QAbstractButton, name: str) -> None:
    """Give it one of the Material Design Icons, in the theme's colours."""
    colors = QApplication.palette()
    role = QPalette.ColorRole.ButtonText
    usual, faint = colors.color(role), colors.color(QPalette.ColorGroup.Disabled, role)
    holder.setProperty(_ICON_NAME, name)
    holder.setIcon(qtawesome.icon(f"mdi6.{name}", color=usual, color_disabled=faint))


def follow_theme(window: QWidget) -> None:
    """Icons, and widgets with a style sheet, keep the old theme's colours until they are set again."""
    for child in window.findChildren(QObject):
        if isinstance(child, QAction | QAbstractButton) and (name := child.property(_ICON_NAME)):
            set_icon(child, name)
        if isinstance(child, QWidget) and child.styleSheet():
            child.setStyleSheet(child.styleSheet())


def apply_theme(name: str) -> None:
    """With "system", Qt takes the desktop's colours and follows when those change."""
    hints: Any = QApplication.styleHints()
    if hasattr(hints, "setColorScheme"):  # From Qt 6.8.
        hints.setColorScheme(_SCHEMES.get(name, Qt.ColorScheme.Unknown))
    palette = QPalette()
    if name in _COLORS:  # Not every desktop acts on the colour scheme.
        colors = {key: QColor(value) for key, value in _COLORS[name].items()}
        role = QPalette.ColorRole
        palette = QPalette(colors["Button"], colors["Window"])
        palette.setColor(role.Base, colors["Base"])
        palette.setColor(role.PlaceholderText, colors["Faint"])
        for text in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(text, colors["Text"])
            palette.setColor(QPalette.ColorGroup.Disabled, text, QColor("#8a8a8a"))
        for accent in (role.Highlight, role.Accent):
            palette.setColor(accent, QColor("#2f7fd1"))
        palette.setColor(role.Link, QColor(_LINK_COLORS[name]))
        palette.setColor(role.HighlightedText, QColor("white"))
    QApplication.setPalette(palette)
