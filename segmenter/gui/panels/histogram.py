"""The histogram of a value study, with cuts that can be dragged."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPen
from PyQt6.QtWidgets import QWidget

from segmenter.gui import widgets

HEIGHT, STRIP, HANDLE = 104, 16, 7
"""In pixels: the whole, the strip of tones under the bars, and a handle's radius."""
LEAST_GAP = 0.5
"""In lightness: between two cuts, and from black and white."""
_STEPS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1}
_TURNS = {Qt.Key.Key_Down: -1, Qt.Key.Key_Up: 1}


def grey(lightness: float) -> QColor:
    """Close enough for a chart."""
    return QColor(*[round(255 * (lightness / 100) ** 1.1)] * 3)


class Histogram(QWidget):
    dragged = pyqtSignal(object)
    edited = pyqtSignal(object)
    """Each with the list of cuts."""

    def __init__(self) -> None:
        super().__init__()
        self.cuts: list[float] = []
        self._counts = np.zeros(1)
        self._active = 0
        self._held = False
        widgets.describe(self, "Cuts", "Drag a cut. Or choose one with Up and Down, and move it with Left and Right.")
        self.setFixedHeight(HEIGHT)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.SplitHCursor)

    def show_value(self, counts: np.ndarray, cuts: Sequence[float]) -> None:
        if not self._held:
            self._counts, self.cuts = counts, list(cuts)
            self._active = min(self._active, max(len(cuts) - 1, 0))
            self.update()

    def x_of(self, lightness: float) -> float:
        return HANDLE + lightness / 100 * (self.width() - 2 * HANDLE)

    def _lightness(self, event: Any) -> float:
        return 100 * (event.position().x() - HANDLE) / (self.width() - 2 * HANDLE)

    def _move(self, lightness: float) -> None:
        below, _, above = [0, *self.cuts, 100][self._active : self._active + 3]
        if above - below > 2 * LEAST_GAP:
            self.cuts[self._active] = round(min(max(lightness, below + LEAST_GAP), above - LEAST_GAP), 1)
        self.update()

    def mousePressEvent(self, event: Any) -> None:
        if self.cuts:
            self._active = int(np.argmin(abs(np.array(self.cuts) - self._lightness(event))))
            self._held = True
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: Any) -> None:
        if self._held:
            self._move(self._lightness(event))
            self.dragged.emit(list(self.cuts))

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._held:
            self._held = False
            self.edited.emit(list(self.cuts))

    def keyPressEvent(self, event: Any) -> None:
        if self.cuts and event.key() in _STEPS:
            self._move(self.cuts[self._active] + _STEPS[event.key()])
            self.edited.emit(list(self.cuts))
        elif self.cuts and event.key() in _TURNS:
            self._active = (self._active + _TURNS[event.key()]) % len(self.cuts)
            self.update()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: Any) -> None:
        colors, floor = self.palette(), HEIGHT - STRIP
        heights = np.sqrt(self._counts / max(self._counts.max(), 1e-9)) * (floor - 2 * HANDLE)
        edges = [round(self.x_of(edge)) for edge in np.linspace(0, 100, len(heights) + 1)]
        with QPainter(self) as painter:
            painter.fillRect(QRectF(edges[0], 0, edges[-1] - edges[0], floor), colors.base())
            for left, right, height in zip(edges, edges[1:], heights, strict=False):
                painter.fillRect(QRectF(left, floor - height, right - left, height), QColor(140, 140, 140, 170))
            for low, high in zip([0, *self.cuts], [*self.cuts, 100], strict=True):
                band = QRectF(QPointF(self.x_of(low), floor), QPointF(self.x_of(high), HEIGHT))
                painter.fillRect(band, grey((low + high) / 2))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(colors.highlight(), 2))
            for place, x in enumerate(map(self.x_of, self.cuts)):
                painter.drawLine(QPointF(x, HANDLE), QPointF(x, HEIGHT))
                painter.setBrush(colors.highlight() if self.hasFocus() and place == self._active else colors.base())
                painter.drawEllipse(QPointF(x, HANDLE + 1), HANDLE - 1, HANDLE - 1)
