"""Editors made from the declarations of settings."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from PyQt6.QtCore import QEvent, QSignalBlocker, Qt, pyqtSignal
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QMainWindow,
    QSlider,
    QWidget,
)

from segmenter.errors import SettingError
from segmenter.gui.widgets import describe
from segmenter.settings.options import Option

BOX_WIDTH = 92
SLIDER_STEPS = 1000
WIDE_RANGE = 1000
"""A box that goes higher than this steps by whole numbers."""
_Key = QKeySequence.StandardKey
_TEXT_KEYS = _Key.Copy, _Key.Cut, _Key.Paste, _Key.SelectAll


class Dropdown(QComboBox):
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
        self._option = option
        self._scale = scale
        self._auto = auto and option.default is None
        decimals, step = (2, 0.05) if auto else (1, 0.5)
        self.setDecimals(0 if option.kind is int else decimals)
        self.setSingleStep(1 if option.kind is int or option.high > WIDE_RANGE else step)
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


Field = Dropdown | Switch | Number | Numbers


def field(option: Option) -> Field:
    if option.kind is list:
        return Numbers(option)
    if option.kind is str:
        return Dropdown(option.label, option.help, {word: word.capitalize() for word in option.words})
    return Switch(option.label, option.help) if option.kind is bool else Number(option)


def add_field(layout: QFormLayout, label: str, widget: QWidget) -> None:
    if isinstance(widget, Switch):
        layout.addRow(widget)
    else:
        layout.addRow(label, widget)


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
        self._low = option.low
        self._span = option.high - option.low
        describe(self, option.label, option.help)
        self.setRange(0, self._STEPS)
        self.setPageStep(self._STEPS // 4)
        self.setTracking(False)
        self.valueChanged.connect(lambda step: self.edited.emit(self._low + self._span * step / self._STEPS))

    def show_value(self, number: float) -> None:
        with QSignalBlocker(self):
            self.setValue(round(self._STEPS * (number - self._low) / self._span))
