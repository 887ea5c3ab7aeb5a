"""The canvas's gestures: hover, select, pick a colour, pan, zoom, and drag the divider or a rectangle."""

from typing import Any

from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QNativeGestureEvent

from segmenter.gui.canvas.drawing import Canvas

DRAG_PIXELS = 4
GRIP_PIXELS = 14
_CURSORS = {
    "divide": Qt.CursorShape.SplitHCursor,
    "rectangle": Qt.CursorShape.CrossCursor,
    "pick": Qt.CursorShape.CrossCursor,
}
_ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class InteractiveCanvas(Canvas):
    def __init__(self, *models: Any) -> None:
        super().__init__(*models)
        self._pressed: QPointF | None = None
        self._last, self._gesture = QPointF(), ""
        self._cursor_label = 0
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def zoom_to(self, zoom: float, fixed: QPointF | None = None) -> None:
        self.camera.zoom_to(zoom, fixed)
        self.adjust()

    def fit(self) -> None:
        self.camera.fit()
        self.adjust()

    def select_next(self, by: int, *, add: bool = False) -> None:
        """Step through the segments by size, for use without a mouse."""
        if self.document.result and self.document.is_current:
            areas = self.document.result.areas
            self._cursor_label = (self._cursor_label + by - 1) % len(areas) + 1
            while not areas[self._cursor_label - 1]:  # A paint of the user's may be unused.
                self._cursor_label = (self._cursor_label + by - 1) % len(areas) + 1
            self.document.select({self._cursor_label, *(self.document.selection if add else ())})
            self.adjust(hovered=self._cursor_label)

    def _gesture_at(self, point: QPointF) -> str:
        if self.palettes.picking:
            return "pick"
        if self.view == "split" and abs(point.x() - self.divider_x()) < GRIP_PIXELS:
            return "divide"
        return "rectangle" if self.palettes.source == "rectangle" else "click"

    def _rectangle(self, start: QPointF, end: QPointF) -> tuple[int, int, int, int] | None:
        (height, width), corners = self.camera.shape, [self.camera.to_picture(point) for point in (start, end)]
        left, right = sorted(min(max(round(corner.x()), 0), width) for corner in corners)
        top, bottom = sorted(min(max(round(corner.y()), 0), height) for corner in corners)
        return (left, top, right - left, bottom - top) if right > left and bottom > top else None

    def mousePressEvent(self, event: Any) -> None:
        self._pressed = self._last = event.position()
        self._gesture = self._gesture_at(self._last) if event.button() == Qt.MouseButton.LeftButton else "pan"

    def mouseMoveEvent(self, event: Any) -> None:
        point, self._last, before = event.position(), event.position(), self._last
        if self._pressed is None:
            self.setCursor(_CURSORS.get(self._gesture_at(point), Qt.CursorShape.ArrowCursor))
            hovered = self.segment_at(point) if self._gesture_at(point) == "click" else 0
            if hovered != self.hovered:
                self.adjust(hovered=hovered)
        elif self._gesture == "divide":
            self.adjust(divider=min(max((point.x() - self.seen().left()) / self.seen().width(), 0), 1))
        elif self._gesture == "rectangle":
            self.adjust(dragged_rect=self._rectangle(self._pressed, point))
        elif self._gesture == "pan" or (point - self._pressed).manhattanLength() > DRAG_PIXELS:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.camera.pan(point - before)
            self.adjust(_gesture="pan", hovered=0)

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._gesture == "rectangle" and self.dragged_rect:
            self.palettes.take_from("rectangle", self.dragged_rect)
        elif self._gesture == "pick" and (pixel := self.pixel_at(event.position())):
            self.palettes.pick(*pixel)
        elif self._gesture == "click" and self.document.is_current:
            self._cursor_label = self.segment_at(event.position())
            clicked = {self._cursor_label} - {0}
            adding = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
            self.document.select(self.document.selection ^ clicked if adding else clicked)
        self.unsetCursor()
        self.adjust(_pressed=None, _gesture="", dragged_rect=None)

    def leaveEvent(self, event: Any) -> None:
        self.adjust(hovered=0)

    def resizeEvent(self, event: Any) -> None:
        self.changed.emit()

    def wheelEvent(self, event: Any) -> None:
        self.zoom_to(self.camera.zoom * 1.25 ** (event.angleDelta().y() / 120), event.position())

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_to(self.camera.zoom * (1 + event.value()), event.position())
            return True
        return super().event(event)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() not in _ARROWS:
            super().keyPressEvent(event)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.adjust(divider=min(max(self.divider - 0.05 * _ARROWS[event.key()][0], 0), 1))
        else:
            self.camera.pan(QPointF(*_ARROWS[event.key()]) * 60)
            self.adjust()
