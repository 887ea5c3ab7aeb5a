"""The panes of Compare Methods, and the grid that makes them as large as they can be."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QLabel, QScrollArea, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from segmenter.gui import widgets
from segmenter.gui.canvas.linked import Link, LinkedView

GAP = 8
LEAST_VIEW_HEIGHT = 80
LONGEST_FIGURES = "0.00 s · 00.0 steps · 0,000 modes"
"""A pane is at least as wide as this text."""


def _line(label: QLabel) -> QLabel:
    """Its text must not widen the pane, since linked views need equal sizes."""
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    label.setFixedHeight(label.fontMetrics().height())
    return label


class Pane(QWidget):
    def __init__(self, link: Link, title: str, adopt: Callable[[], object] | None = None) -> None:
        super().__init__()
        self.view = LinkedView(link, title)
        self.figures = [_line(widgets.text_label(wrap=False)) for _ in range(2)]
        self.use = QToolButton()
        self.use.setText("Use")
        widgets.describe(self.use, f"Use {title}", "Close the comparison, and go on with this method")
        if adopt:
            self.use.clicked.connect(lambda: adopt())
        else:
            self.use.hide()
        last_row = widgets.row(self.figures[1], self.use)
        last_row.setFixedHeight(self.use.sizeHint().height())
        self._caption = widgets.column(_line(widgets.heading(title)), self.figures[0], last_row)
        if caption_layout := self._caption.layout():
            caption_layout.setSpacing(0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.view, 1)
        layout.addWidget(self._caption)

    @property
    def caption_height(self) -> int:
        return self._caption.sizeHint().height()

    def show_figures(self, lines: Sequence[str]) -> None:
        for label, text in zip(self.figures, lines or ("", ""), strict=True):
            label.setText(text)
        self.use.setEnabled(bool(lines))


class PaneGrid(QScrollArea):
    """It scrolls only when the panes would otherwise be too small."""

    def __init__(self, panes: Sequence[Pane]) -> None:
        super().__init__()
        self._all, self._shown = panes, list(panes[:1])
        self._content = QWidget()
        for pane in panes:
            pane.setParent(self._content)
        self.setWidget(self._content)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_panes(self, shown: Sequence[Pane]) -> None:
        self._shown = list(shown)
        for pane in self._all:
            pane.setVisible(pane in shown)
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _share(self, columns: int, width: int) -> tuple[int, int]:
        """Return a pane's width and height, if all are to be in sight."""
        rows = math.ceil(len(self._shown) / columns)
        return (width + GAP) // columns - GAP, (self.height() + GAP) // rows - GAP

    def _arrange(self) -> None:
        first = self._shown[0]
        tall, wide = first.view.camera.shape
        room = self.width()
        most_columns = max(1, (room + GAP) // (self.fontMetrics().horizontalAdvance(LONGEST_FIGURES) + GAP))

        def scale(columns: int) -> float:
            width, height = self._share(columns, room)
            return min(width / wide, (height - first.caption_height) / tall)

        columns = max(range(1, min(most_columns, len(self._shown)) + 1), key=scale)
        width, height = self._share(columns, room)
        if height < first.caption_height + LEAST_VIEW_HEIGHT:
            bar: Any = self.verticalScrollBar()
            room -= bar.sizeHint().width()
            width, _ = self._share(columns, room)
            height = first.caption_height + max(LEAST_VIEW_HEIGHT, min(width * tall // wide, width // 2))
        for place, pane in enumerate(self._shown):
            row, column = divmod(place, columns)
            pane.setGeometry(column * (width + GAP), row * (height + GAP), width, height)
        self._content.resize(room, math.ceil(len(self._shown) / columns) * (height + GAP) - GAP)
