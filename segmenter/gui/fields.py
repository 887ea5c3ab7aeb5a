"""Small widgets that panels share, and editors made from the declarations of settings."""

import html
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from PyQt6.QtCore import QEvent, QRectF, QSignalBlocker, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QAction, QColor, QIcon, QKeySequence, QPainter, QPixmap
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMainWindow,
    QPushButton,
    QSizePolicy,
    QSlider,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from segmenter.errors import SettingError
from segmenter.gui.appearance import TOOL_STYLE, set_icon
from segmenter.settings.options import Option

ICON_SIDE, BOX_WIDTH = 20, 92
SLIDER_STEPS = 1000
CHIP_BORDER = 70
"""Its opacity, of 255."""
_Key = QKeySequence.StandardKey
_TEXT_KEYS = _Key.Copy, _Key.Cut, _Key.Paste, _Key.SelectAll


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
        layout.addStretch() if section is None else layout.addWidget(section)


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
        layout.addStretch() if widget is None else layout.addWidget(widget)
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
    return QIcon(pixmap)


class Choice(QComboBox):
    edited = pyqtSignal(object)

    def __init__(self, name: str, tip: str, labels: Mapping[Any, str]) -> None:
        super().__init__()
        for value, label in labels.items():
            self.addItem(label, value)
        describe(self, name, tip)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.currentIndexChanged.connect(lambda: self.edited.emit(self.currentData()))

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self):
            self.setCurrentIndex(self.findData(value))


class Switch(QCheckBox):
    edited = pyqtSignal(object)

    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name)
        describe(self, name, tip)
        self.clicked.connect(lambda checked: self.edited.emit(checked))

    def show_value(self, value: object) -> None:
        self.setChecked(bool(value))


class Number(QDoubleSpinBox):
    """If the option may be left to the program, the step below its lowest value reads Auto."""

    edited = pyqtSignal(object)

    def __init__(self, option: Option, suffix: str = "", *, scale: float = 1, auto: bool = True) -> None:
        super().__init__()
        self._option, self._scale, self._auto = option, scale, auto and option.default is None
        self.setDecimals(0 if option.kind is int else 2 if auto else 1)
        self.setSingleStep(1 if option.kind is int or option.high > 1000 else 0.05 if auto else 0.5)
        self.setRange(option.low * scale - self._auto * self.singleStep(), min(option.high * scale, 999_999))
        self.setSpecialValueText("Auto" if self._auto else "")
        self.setSuffix(suffix)
        self.setKeyboardTracking(False)
        self.setMinimumWidth(76)
        describe(self, option.label, option.help)
        self.valueChanged.connect(self._announce)

    def event(self, event: Any) -> bool:
        """Qt's box would claim Ctrl+Z, Ctrl+E and more for its own text. The window's shortcuts matter more."""
        commanding = (
            event.type() == QEvent.Type.ShortcutOverride and event.modifiers() & Qt.KeyboardModifier.ControlModifier
        )
        if commanding and event.key() != Qt.Key.Key_Control and not any(map(event.matches, _TEXT_KEYS)):
            self.interpretText()
            event.ignore()
            return False
        return super().event(event)

    def keyPressEvent(self, event: Any) -> None:
        """After Enter, keys are the window's again."""
        super().keyPressEvent(event)
        window: Any = self.window()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and isinstance(window, QMainWindow):
            (window.centralWidget() or window).setFocus()

    def _announce(self, value: float) -> None:
        automatic = self._auto and value < self._option.low * self._scale
        self.edited.emit(None if automatic else self._option.kind(round(value / self._scale, 6)))

    def show_value(self, value: float | None) -> None:
        with QSignalBlocker(self):
            self.setValue(self.minimum() if value is None else value * self._scale)


class Numbers(QLineEdit):
    """A list of numbers. What cannot be one is passed on as text, to be refused with the usual message."""

    edited = pyqtSignal(object)

    def __init__(self, option: Option) -> None:
        super().__init__()
        self._option = option
        self.setPlaceholderText("All")
        describe(self, option.label, option.help)
        self.editingFinished.connect(self._announce)

    def _announce(self) -> None:
        if self.isModified():
            self.setModified(False)
            try:
                self.edited.emit(self._option.parse(self.text()) if self.text().strip() else None)
            except SettingError:
                self.edited.emit(self.text())

    def show_value(self, numbers: Iterable[float] | None) -> None:
        self.setText(", ".join(map(str, numbers or ())))


Field = Choice | Switch | Number | Numbers


def field(option: Option) -> Field:
    if option.kind is list:
        return Numbers(option)
    if option.kind is str:
        return Choice(option.label, option.help, {word: word.capitalize() for word in option.words})
    return Switch(option.label, option.help) if option.kind is bool else Number(option)


def add_field(layout: QFormLayout, label: str, widget: QWidget) -> None:
    layout.addRow(widget) if isinstance(widget, Switch) else layout.addRow(label, widget)


class LogSlider(QSlider):
    """A slider on which equal distances are equal ratios."""

    dragged = pyqtSignal(float)
    edited = pyqtSignal(float)

    def __init__(self, name: str, tip: str, low: float, high: float, *, whole: bool = False) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.low, self.high, self._whole, self._number = low, high, whole, low
        describe(self, name, tip)
        self.setRange(0, SLIDER_STEPS)
        self.setSingleStep(20)
        self.setPageStep(100)
        self.valueChanged.connect(self._moved)
        self.sliderReleased.connect(lambda: self.edited.emit(self._number))

    def _moved(self, position: int) -> None:
        number = self.low * (self.high / self.low) ** (position / SLIDER_STEPS)
        if self._whole:  # A key press must reach the next whole number, however far apart those lie.
            nudge = (
                0 if self.isSliderDown() or round(number) != self._number else math.copysign(1, number - self._number)
            )
            number = min(max(round(number) + nudge, self.low), self.high)
        else:
            number = float(f"{number:.2g}")
        if number != self._number:
            self._number = number
            self.dragged.emit(number)
            if not self.isSliderDown():
                self.edited.emit(number)

    def show_value(self, number: float) -> None:
        if not self.isSliderDown():
            self._number = number
            with QSignalBlocker(self):
                self.setValue(round(SLIDER_STEPS * math.log(number / self.low) / math.log(self.high / self.low)))


class Slider(QSlider):
    """A slider over an option's range, in twentieths. It speaks once it is let go."""

    edited = pyqtSignal(float)
    _STEPS = 20

    def __init__(self, option: Option) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._low, self._span = option.low, option.high - option.low
        describe(self, option.label, option.help)
        self.setRange(0, self._STEPS)
        self.setPageStep(self._STEPS // 4)
        self.setTracking(False)
        self.valueChanged.connect(lambda step: self.edited.emit(self._low + self._span * step / self._STEPS))

    def show_value(self, number: float) -> None:
        with QSignalBlocker(self):
            self.setValue(round(self._STEPS * (number - self._low) / self._span))
