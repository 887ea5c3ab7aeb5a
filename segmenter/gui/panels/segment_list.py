"""The list of segments, with the name, colour and share of each. It shares the canvas's selection."""

from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, QModelIndex, QSize, Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QSizePolicy, QTreeView

from segmenter.gui import widgets
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.models.words import in_words_of
from segmenter.settings.palette import percent

if TYPE_CHECKING:
    from segmenter.gui.models.work import Outcome

NAME, COLOR, SHARE = COLUMNS = range(3)
WIDEST_TEXTS = {COLOR: " #dddddd ", SHARE: " 100.0% "}
FEWEST_ROWS, ROW_PADDING = 4, 4
"""The list is never lower than so many rows."""
Role = Qt.ItemDataRole


class SegmentTable(QAbstractTableModel):
    """A row for each segment that has pixels. Rows are made as they are drawn, so there may be very many."""

    def __init__(self, parent: QTreeView) -> None:
        super().__init__(parent)
        self.outcome: Outcome | None = None
        self.labels = np.empty(0, np.intp)
        self._pixels = 0

    def show(self, outcome: "Outcome | None") -> None:
        self.beginResetModel()
        areas = outcome.result.areas if outcome else np.empty(0)
        self.outcome, self.labels, self._pixels = outcome, np.flatnonzero(areas) + 1, int(areas.sum())
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.labels)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return len(COLUMNS)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole and index.column() == SHARE:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if not (self.outcome and index.isValid() and role in (Role.DisplayRole, Role.DecorationRole)):
            return None
        label, shown, titles = int(self.labels[index.row()]), self.outcome.shown, self.outcome.titles
        color = QColor(*shown.colors[label].tolist())
        if role == Role.DecorationRole:
            return widgets.color_icon(color) if index.column() == NAME else None
        numbered = in_words_of(self.outcome.result.settings.style, f"Segment {label}")
        name = (titles[label - 1] if titles else "") or numbered
        return (name, color.name(), percent(shown.areas[label] / self._pixels))[index.column()]


class SegmentList(QTreeView):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self._canvas, self._document = canvas, canvas.document
        self._is_following = False
        """Whether the rows are being brought into line with the document, which is no choice of the user's."""
        self.table = SegmentTable(self)
        self.setModel(self.table)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAllColumnsShowFocus(True)
        self.setMouseTracking(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setMinimumHeight(FEWEST_ROWS * (self.fontMetrics().height() + ROW_PADDING))
        header: Any = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        for column, text in WIDEST_TEXTS.items():
            header.resizeSection(column, self.fontMetrics().horizontalAdvance(text))
        self.entered.connect(lambda index: self._point_at(int(self.table.labels[index.row()])))
        self.viewportEntered.connect(lambda: self._point_at(0))
        self._document.result_changed.connect(self._show)
        self._document.selection_changed.connect(self._show_selection)

    def sizeHint(self) -> QSize:
        """Were its height ignored instead, a panel that scrolls would squeeze its other controls to make room."""
        return QSize(0, self.minimumHeight())

    @property
    def chosen(self) -> frozenset[int]:
        selection: Any = self.selectionModel()
        return frozenset(self.table.labels[[index.row() for index in selection.selectedRows()]].tolist())

    def _point_at(self, label: int) -> None:
        if self._document.is_current:
            self._canvas.adjust(hovered=label)

    def leaveEvent(self, event: Any) -> None:
        self._point_at(0)
        super().leaveEvent(event)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if self._is_following:
            return
        if self._document.is_current:
            self._document.select(self.chosen)
        else:  # These rows are about to give way to others.
            self._show_selection()

    def _show(self) -> None:
        bar: Any = self.verticalScrollBar()
        place = bar.value()
        self.table.show(self._document.outcome)
        widgets.describe(
            self,
            self._document.worded("List of segments"),
            self._document.worded("Click to select a segment, and double-click to name it."),
        )
        self.executeDelayedItemsLayout()
        bar.setValue(place)

    def _show_selection(self) -> None:
        if self.chosen == self._document.selection:
            return
        rows = np.flatnonzero(np.isin(self.table.labels, list(self._document.selection)))
        added = rows[~np.isin(self.table.labels[rows], list(self.chosen))]
        ranges, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            ranges.select(self.table.index(int(run[0]), NAME), self.table.index(int(run[-1]), SHARE))
        selection: Any = self.selectionModel()
        self._is_following = True
        selection.select(ranges, flag.ClearAndSelect)
        if len(added):
            selection.setCurrentIndex(newest := self.table.index(int(added[0]), NAME), flag.NoUpdate)
            self.scrollTo(newest)
        self._is_following = False
