"""What the insight panel's plots share."""

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QApplication, QStackedLayout, QVBoxLayout, QWidget

from segmenter.gui import widgets

ACCENT = "#e8702a"


def ink() -> QColor:
    return QApplication.palette().text().color()


class Chart(pg.PlotWidget):
    def __init__(self, name: str, clicked: Callable[[QPointF], object] | None = None) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setAntialiasing(True)
        if clicked:
            self.setMouseEnabled(False, False)
            self.hideButtons()
            self.setCursor(Qt.CursorShape.PointingHandCursor)
            self.scene().sigMouseClicked.connect(
                lambda event: clicked(self.getViewBox().mapSceneToView(event.scenePos()))
            )

    def start(self, across: str, up: str) -> None:
        """Clear the chart, and name its axes in the present theme."""
        self.clear()
        self.setBackground(QApplication.palette().base().color())
        for side, label in (("bottom", across), ("left", up)):
            axis = self.getAxis(side)
            axis.setPen(ink())
            axis.setTextPen(ink())
            axis.enableAutoSIPrefix(False)
            axis.setLabel(label, color=ink().name())
        self.enableAutoRange()


class Page(QWidget):
    """A plot, or a sentence that says how to get one."""

    def __init__(self, otherwise: str) -> None:
        super().__init__()
        self.data: Any = None
        self._otherwise = otherwise
        content = QWidget()
        self.hint = widgets.text_label(faint=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.column = QVBoxLayout(content)
        self.column.setContentsMargins(6, 6, 6, 0)
        self._stack = QStackedLayout(self)
        self._stack.addWidget(self.hint)
        self._stack.addWidget(content)

    def show_data(self, data: Any, lack: str = "") -> None:
        """`lack` says why there is no data, where the page's own sentence would be wrong."""
        self.data = data
        self.hint.setText(lack or self._otherwise)
        self._stack.setCurrentIndex(data is not None)
        if data is not None:
            self.draw()

    def draw(self) -> None:
        raise NotImplementedError
