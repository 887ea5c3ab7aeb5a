"""Small widgets and layouts that panels share."""

import functools
import html
from collections.abc import Callable, Iterable, Mapping

from PyQt6.QtCore import QRectF, QSize, Qt
from PyQt6.QtGui import QAction, QColor, QIcon, QPainter, QPixmap
from PyQt6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from segmenter.gui.appearance import TOOL_STYLE, set_icon

ICON_SIDE = 20
CHIP_BORDER = 70
"""Its opacity, of 255."""


def describe(widget: QWidget, name: str, tip: str) -> None:
    """Name a widget for screen readers, and give it a tooltip, which as rich text wraps."""
    widget.setAccessibleName(name)
    widget.setToolTip(f"<p>{html.escape(tip)}</p>")


def text_label(text: str = "", *, faint: bool = False, wrap: bool = True) -> QLabel:
    """Return a label that never reads its text as markup."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(wrap)
    if faint:
        label.setForegroundRole(label.palette().ColorRole.PlaceholderText)
    return label


def source_label(source: str = "") -> QLabel:
    """Return a label for a citation, which can be selected and copied."""
    label = text_label(source, faint=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def button(text: str, tip: str, clicked: Callable[[], object]) -> QPushButton:
    push = QPushButton(text)
    describe(push, text, tip)
    push.clicked.connect(lambda: clicked())
    return push


def heading(text: str) -> QLabel:
    label = text_label(text, wrap=False)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


def tool(action: QAction, style: Qt.ToolButtonStyle = Qt.ToolButtonStyle.ToolButtonTextBesideIcon) -> QToolButton:
    """Return a button that does what an action does, and shares the width of its row."""
    button = QToolButton()
    button.setDefaultAction(action)
    button.setToolButtonStyle(style)
    button.setIconSize(QSize(ICON_SIDE, ICON_SIDE))
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button


def tool_row(actions: Iterable[QAction]) -> QWidget:
    """Return flat buttons side by side, each with its name under its icon."""
    holder = row(*(tool(action, Qt.ToolButtonStyle.ToolButtonTextUnderIcon) for action in actions))
    holder.setStyleSheet(TOOL_STYLE + "QToolButton { padding: 3px 0 }")
    if layout := holder.layout():
        layout.setSpacing(2)
    return holder


def short_tool_row(actions: Mapping[str, QAction]) -> QWidget:
    """As `tool_row`, but each button has the name that it is given here."""
    holder = tool_row(actions.values())
    for button, (text, action) in zip(holder.findChildren(QToolButton), actions.items(), strict=True):
        button.setAccessibleName(action.iconText())
        button.setText(text)
        action.changed.connect(functools.partial(button.setText, text))
    return holder


def scrolling(panel: QWidget) -> QScrollArea:
    """What does not fit scrolls, so no panel can push the window beyond the screen."""
    area = QScrollArea()
    area.setWidget(panel)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def column(*widgets: QWidget) -> QWidget:
    """Put widgets one under another, so that they can be hidden together."""
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return holder


def fill(panel: QWidget, *sections: QWidget | None) -> None:
    """Lay a panel's sections out from the top. None is a stretch."""
    layout = QVBoxLayout(panel)
    layout.setSpacing(12)
    for section in sections:
        if section is None:
            layout.addStretch()
        else:
            layout.addWidget(section)


class Fold(QWidget):
    """A heading that opens to show what few people need."""

    def __init__(self, title: str, tip: str, content: QWidget) -> None:
        super().__init__()
        self.button, self._content = QToolButton(), content
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setStyleSheet("QToolButton { border: none } QToolButton:focus { text-decoration: underline }")
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        describe(self.button, title, tip)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.button)
        layout.addWidget(content)
        self.button.toggled.connect(self._open)
        self._open(False)

    def _open(self, opened: bool) -> None:
        set_icon(self.button, "chevron-down" if opened else "chevron-right")
        self._content.setVisible(opened)


def row(*widgets: QWidget | None) -> QWidget:
    """Put widgets side by side. None is a stretch."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return holder


def form(parent: QWidget | None = None) -> QFormLayout:
    layout = QFormLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    return layout


def draw_chip(painter: QPainter, box: QRectF, color: QColor) -> None:
    """Fill a box with a colour. A faint border shows a light one on a light ground, and a dark one on a dark."""
    painter.fillRect(box, color)
    painter.setPen(QColor(0, 0, 0, CHIP_BORDER) if color.lightness() > 127 else QColor(255, 255, 255, CHIP_BORDER))
    painter.drawRect(box.adjusted(0, 0, -1, -1))


def color_icon(color: QColor, side: int = 16) -> QIcon:
    pixmap = QPixmap(side, side)
    with QPainter(pixmap) as painter:
        draw_chip(painter, QRectF(pixmap.rect()), color)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)  # Qt would tint it in a list's chosen row.
    return icon
