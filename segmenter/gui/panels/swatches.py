"""The list of a palette's swatches, with their titles, shares and locks."""

import html
import math
from collections.abc import Callable
from typing import Any

from PyQt6.QtCore import QModelIndex, QRectF, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPen
from PyQt6.QtWidgets import QLineEdit, QStyle, QStyledItemDelegate, QTreeWidget, QTreeWidgetItem

from segmenter.gui import widgets
from segmenter.gui.models.palette import PaletteModel
from segmenter.settings.palette import percent

CHIP, PADDING, LOCK = 36, 4, 26
"""In pixels: the side of a swatch, the space around it, and the width of its lock."""
UNLOCKED_OPACITY = 0.35
_DETAILS, _COLOR, _LOCKED = range(Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 3)


def _draw_lock(painter: QPainter, box: QRectF, ink: QColor, locked: bool) -> None:
    """A padlock, filled and shut or faint and open."""
    painter.translate(box.center())
    painter.setOpacity(1 if locked else UNLOCKED_OPACITY)
    painter.setPen(QPen(ink, 1.5))
    shackle, lift = QPainterPath(), 0 if locked else 2
    shackle.moveTo(-3, -1)
    shackle.arcTo(QRectF(-3, -7 - lift, 6, 6), 180, -180)
    shackle.lineTo(3, -1 - 2 * lift)
    painter.drawPath(shackle)
    painter.setBrush(ink if locked else Qt.GlobalColor.transparent)
    painter.drawRoundedRect(QRectF(-5, -1, 10, 7.5), 1.5, 1.5)


class _Rows(QStyledItemDelegate):
    renamed = pyqtSignal(int, str)

    def sizeHint(self, option: Any, index: QModelIndex) -> QSize:
        return QSize(CHIP, max(CHIP, 2 * option.fontMetrics.height()) + 2 * PADDING)

    def paint(self, painter: Any, option: Any, index: QModelIndex) -> None:
        selected = bool(option.state & QStyle.StateFlag.State_Selected)
        ink = (option.palette.highlightedText() if selected else option.palette.text()).color()
        row = QRectF(option.rect)
        words = row.adjusted(CHIP + 3 * PADDING, PADDING, -LOCK, -PADDING)
        painter.save()
        if selected:
            painter.fillRect(row, option.palette.highlight())
        widgets.draw_chip(
            painter, QRectF(row.left() + PADDING, row.center().y() - CHIP / 2, CHIP, CHIP), index.data(_COLOR)
        )
        painter.setPen(ink)
        for text, edge in (
            (index.data(), Qt.AlignmentFlag.AlignTop),
            (index.data(_DETAILS), Qt.AlignmentFlag.AlignBottom),
        ):
            painter.drawText(
                words, edge, option.fontMetrics.elidedText(text, Qt.TextElideMode.ElideRight, int(words.width()))
            )
            painter.setPen(ink if selected else option.palette.placeholderText().color())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw_lock(painter, row.adjusted(row.width() - LOCK, 0, 0, 0), ink, index.data(_LOCKED))
        painter.restore()

    def updateEditorGeometry(self, editor: Any, option: Any, index: QModelIndex) -> None:
        editor.setGeometry(option.rect.adjusted(CHIP + 2 * PADDING, PADDING, -LOCK, -PADDING))

    def setModelData(self, editor: Any, model: Any, index: QModelIndex) -> None:
        if isinstance(editor, QLineEdit) and editor.text() != index.data():
            self.renamed.emit(index.row(), editor.text())


class SwatchList(QTreeWidget):
    pointed = pyqtSignal(int)
    """The swatch under the pointer or the keyboard's focus, from 1, or 0 for none."""

    def __init__(self, model: PaletteModel, copy: Callable[[int], object]) -> None:
        super().__init__()
        self._palettes, self._copy = model, copy
        self._followed: tuple[float, float, float] | None = None
        """The CIELAB colour that the user chose. Whatever the count, the nearest swatch is the present one."""
        widgets.describe(
            self, "Swatches", "Point at a colour to see where it lies. Click to copy it, and drag to reorder."
        )
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setMouseTracking(True)
        self.setMinimumHeight(3 * (CHIP + 2 * PADDING))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setDragDropMode(QTreeWidget.DragDropMode.InternalMove)
        self.setEditTriggers(QTreeWidget.EditTrigger.DoubleClicked)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        rows = _Rows(self)
        # Queued, since the list is rebuilt by the change and its editor must close first.
        rows.renamed.connect(self._rename, Qt.ConnectionType.QueuedConnection)
        self.setItemDelegate(rows)
        self.currentItemChanged.connect(self._follow_present)
        self.entered.connect(lambda index: self.pointed.emit(index.row() + 1))
        self.viewportEntered.connect(lambda: self.pointed.emit(0))

    @property
    def row(self) -> int:
        """The present swatch, from 0, or -1 for none."""
        return self.currentIndex().row()

    def go_to(self, row: int) -> None:
        self.setCurrentItem(self.topLevelItem(min(row, self.topLevelItemCount() - 1)))
        self._follow_present()

    def _follow_present(self) -> None:
        swatches = self._palettes.palette or ()
        self._followed = swatches[self.row].lab if 0 <= self.row < len(swatches) else None

    def show_swatches(self, notation: str) -> None:
        """Rows are changed in place, so that the scroll position and an open editor stay."""
        swatches, followed = self._palettes.palette or (), self._followed
        while self.topLevelItemCount() > len(swatches):
            self.takeTopLevelItem(self.topLevelItemCount() - 1)
        for place, swatch in enumerate(swatches):
            item = self.topLevelItem(place) or QTreeWidgetItem(self)
            locked = self._palettes.is_locked(swatch.rgb)
            details = f"{swatch.text(notation)}  ·  {percent(swatch.share)}"
            item.setFlags((item.flags() | Qt.ItemFlag.ItemIsEditable) & ~Qt.ItemFlag.ItemIsDropEnabled)
            item.setText(0, swatch.title)
            item.setToolTip(0, f"<p>{html.escape(swatch.title)}<br>{html.escape(details)}</p>")
            spoken = f"{swatch.title}, {details}" + (", locked" if locked else "")
            for role, value in {
                _DETAILS: details,
                _COLOR: QColor(swatch.hex),
                _LOCKED: locked,
                Qt.ItemDataRole.AccessibleTextRole: spoken,
            }.items():
                item.setData(0, role, value)
        if followed and swatches:
            gaps = [math.dist(swatch.lab, followed) for swatch in swatches]
            if self.row < 0 or gaps[self.row] > min(gaps):
                self.go_to(gaps.index(min(gaps)))
            self._followed = followed

    def _rename(self, row: int, name: str) -> None:
        if row < len(self._palettes.colors):
            self._palettes.replace(row, name=name.strip())

    def mouseReleaseEvent(self, event: Any) -> None:
        super().mouseReleaseEvent(event)
        point = event.position().toPoint()
        viewport = self.viewport()
        row = self.indexAt(point).row()
        if viewport and row >= 0 and event.button() == Qt.MouseButton.LeftButton:
            if point.x() >= viewport.width() - LOCK:
                self._palettes.toggle_lock(row)
            else:
                self._copy(row)

    def dropEvent(self, event: Any) -> None:
        """The model reorders the colours, and the list only follows."""
        point, source = event.position().toPoint(), self.row
        under = self.indexAt(point)
        gap = (
            under.row() + (point.y() > self.visualRect(under).center().y())
            if under.isValid()
            else self.topLevelItemCount()
        )
        target = gap - (gap > source)
        event.ignore()
        self._palettes.move(source, target)
        self.go_to(target)
        self.setState(QTreeWidget.State.NoState)

    def keyPressEvent(self, event: Any) -> None:
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.row >= 0:
            self._copy(self.row)
        self.pointed.emit(self.row + 1)

    def leaveEvent(self, event: Any) -> None:
        self.pointed.emit(0)

    def focusOutEvent(self, event: Any) -> None:
        super().focusOutEvent(event)
        self.pointed.emit(0)
