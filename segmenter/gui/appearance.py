"""The icon and the themes."""

from typing import Any

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QIcon, QPainter, QPainterPath, QPalette, QPixmap
from PyQt6.QtWidgets import QApplication

THEMES = {"system": "Follow the System", "light": "Light", "dark": "Dark"}
_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_COLORS = {
    "light": {"Window": "#f1f0ee", "Base": "#ffffff", "Button": "#f1f0ee", "Text": "#1e1d1b", "Faint": "#67645f"},
    "dark": {"Window": "#303134", "Base": "#222325", "Button": "#43454a", "Text": "#e9e9ea", "Faint": "#a4a6ab"},
}


def app_icon() -> QIcon:
    pixmap = QPixmap(256, 256)
    pixmap.fill(Qt.GlobalColor.transparent)
    outline = QPainterPath()
    outline.addRoundedRect(QRectF(8, 8, 240, 240), 52, 52)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillPath(outline, QColor("#f0c987"))
        for x, y, radius, color in ((172, 92, 42, "#d6402b"), (40, 260, 150, "#3b7f98"), (230, 330, 165, "#1d3f63")):
            disc = QPainterPath()
            disc.addEllipse(QPointF(x, y), radius, radius)
            painter.fillPath(disc.intersected(outline), QColor(color))
    return QIcon(pixmap)


def apply_theme(name: str) -> None:
    """With "system", Qt takes the desktop's colours and follows when those change."""
    hints: Any = QApplication.styleHints()
    if hasattr(hints, "setColorScheme"):  # From Qt 6.8.
        hints.setColorScheme(_SCHEMES.get(name, Qt.ColorScheme.Unknown))
    palette = QPalette()
    if name in _COLORS:  # Not every desktop acts on the colour scheme.
        colors, role = {key: QColor(value) for key, value in _COLORS[name].items()}, QPalette.ColorRole
        palette = QPalette(colors["Button"], colors["Window"])
        palette.setColor(role.Base, colors["Base"])
        palette.setColor(role.PlaceholderText, colors["Faint"])
        for text in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(text, colors["Text"])
            palette.setColor(QPalette.ColorGroup.Disabled, text, QColor("#8a8a8a"))
        for accent in (role.Highlight, role.Accent):
            palette.setColor(accent, QColor("#2f7fd1"))
        palette.setColor(role.HighlightedText, QColor("white"))
    QApplication.setPalette(palette)
