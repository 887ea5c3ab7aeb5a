"""The canvas's gestures: hover, select, pick a colour, pan, zoom, drag the divider or a box, and draw strokes."""

from collections.abc import Mapping
from typing import Any

from PyQt6.QtCore import QEvent, QPointF, Qt
from PyQt6.QtGui import QNativeGestureEvent, QPainter

from segmenter.gui.canvas import overlays
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import BRUSH_SIZES, SELECT, Stroke, Tool
from segmenter.gui.models.shared import Models

DRAG_PIXELS = 4
ARROW_PIXELS = 60
USUAL_BRUSH = 14
Button, Modifier = Qt.MouseButton, Qt.KeyboardModifier
_CURSORS = {
    "divide": Qt.CursorShape.SplitHCursor,
    "click": Qt.CursorShape.ArrowCursor,
    "pan": Qt.CursorShape.OpenHandCursor,
}
_ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class InteractiveCanvas(Canvas):
    def __init__(self, models: Models, scenes: Mapping[str, Scene]) -> None:
        super().__init__(models, scenes)
        self.brush_size = USUAL_BRUSH
        self._tool = SELECT.name
        self._held = SELECT
        """The tool that the gesture under way began with."""
        self._pressed: QPointF | None = None
        self._pointer: QPointF | None = None
        self._gesture, self._reversed, self._dragged, self._space = "", False, False, False
        self._points: list[tuple[float, float]] = []
        """Of the gesture under way, in the picture."""
        self._cursor_label = 0
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        for signal in (self.document.job_changed, self.document.picture_changed):
            signal.connect(self._end_gesture)

    @property
    def present_tool(self) -> Tool:
        """The last one chosen, if this job has it."""
        tools = self.scene.tools
        return next((tool for tool in tools if tool.name == self._tool), tools[0])

    @property
    def _acting_tool(self) -> Tool:
        if self._pressed is not None:
            return self._held
        return self.scene.forced_tool(self.models) or self.present_tool

    @property
    def tool(self) -> str:
        """The name of the present tool."""
        return self.present_tool.name

    @tool.setter
    def tool(self, name: str) -> None:
        self._tool, self.hovered = name, 0

    def resize_brush(self, factor: float) -> None:
        size = round(self.brush_size * factor + (0.5 if factor > 1 else -0.5))
        self.adjust(brush_size=min(max(size, BRUSH_SIZES[0]), BRUSH_SIZES[1]))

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
        if self._space:
            return "pan"
        if self.palettes.picking:
            return "pick"
        if self.present_view.divided and abs(point.x() - self.divider_x()) < overlays.GRIP:
            return "divide"
        return self._acting_tool.gesture

    @property
    def _radius(self) -> float:
        """Of the present tool's stroke, in the picture's pixels."""
        return self.brush_size / 2 * self.camera.ratio / self.camera.zoom if self._acting_tool.brushes else 0

    def _note(self, point: QPointF) -> None:
        place = self.camera.to_picture(point)
        self._points.append((round(place.x(), 2), round(place.y(), 2)))

    def _corners(self) -> list[tuple[int, int]]:
        """Return the top left and the bottom right of the dragged box, within the picture."""
        ends = zip(self._points[0], self._points[-1], self.camera.shape[::-1], strict=True)
        across, down = (
            sorted(min(max(round(end), 0), length) for end in (start, stop)) for start, stop, length in ends
        )
        return list(zip(across, down, strict=True))

    def mousePressEvent(self, event: Any) -> None:
        if self._pressed is not None:
            return
        self._held = self._acting_tool
        self._pressed = self._pointer = point = event.position()
        gesture = self._gesture_at(point)
        reversible = gesture == "stroke" and self._held.reversed_color is not None
        by_right_button = reversible and event.button() == Button.RightButton
        with_alt = reversible and bool(event.modifiers() & Modifier.AltModifier)
        self._gesture = gesture if event.button() == Button.LeftButton or by_right_button else "pan"
        self._reversed = by_right_button or with_alt
        self._note(point)
        self.models.editor.set_drawing(self._gesture == "stroke" and self.document.is_segmenting_job)
        self.update()

    def _hover(self, point: QPointF) -> None:
        gesture = self._gesture_at(point)
        self.setCursor(_CURSORS.get(gesture, Qt.CursorShape.CrossCursor))
        hovered = self.segment_at(point) if gesture == "click" and self.selects else 0
        if hovered != self.hovered or gesture == "stroke":
            self.adjust(hovered=hovered)

    def mouseMoveEvent(self, event: Any) -> None:
        point = event.position()
        before = self._pointer
        self._pointer = event.position()
        if self._pressed is None:
            self._hover(point)
            return
        self._dragged |= (point - self._pressed).manhattanLength() > DRAG_PIXELS
        if self._gesture == "divide":
            self.adjust(divider=min(max((point.x() - self.seen().left()) / self.seen().width(), 0), 1))
        elif self._gesture in ("box", "stroke"):
            self._note(point)
            self.update()
        elif before is not None and (self._gesture == "pan" or self._dragged):
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.camera.pan(point - before)
            self.adjust(_gesture="pan", hovered=0)

    def _use_tool(self, stroke: Stroke) -> None:
        if self._held.use:
            self._held.use(self.models, stroke)

    def _end_box(self) -> None:
        (left, top), (right, bottom) = corners = self._corners()
        if right > left and bottom > top:
            self._use_tool(Stroke(corners))

    def _end_stroke(self) -> None:
        (height, width), points, radius = self.camera.shape, self._points, self._radius
        if self._held.clicks_a_point and not self._dragged:
            points, radius = points[:1], 0
        across, down = zip(*points, strict=True)
        if (
            max(across) < -radius
            or max(down) < -radius
            or min(across) >= width + radius
            or min(down) >= height + radius
        ):
            return
        self._use_tool(Stroke(points, radius, self._reversed))

    def _end_click(self, event: Any) -> None:
        self._cursor_label = self.segment_at(event.position())
        clicked = {self._cursor_label} - {0}
        adding = event.modifiers() & (Modifier.ShiftModifier | Modifier.ControlModifier)
        self.document.select(self.document.selection ^ clicked if adding else clicked)

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._gesture == "box" and self._dragged:
            self._end_box()
        elif self._gesture == "stroke":
            self._end_stroke()
        elif self._gesture == "pick" and (pixel := self.pixel_at(event.position())):
            self.palettes.pick(*pixel)
        elif self._gesture == "click" and self.selects and self.document.is_current:
            self._end_click(event)
        self._end_gesture()
        self.setCursor(_CURSORS.get(self._gesture_at(event.position()), Qt.CursorShape.CrossCursor))

    def _end_gesture(self) -> None:
        self.adjust(_pressed=None, _gesture="", _dragged=False, _points=[])
        self.models.editor.set_drawing(drawing=False)

    def _draw_overlays(self, painter: QPainter) -> None:
        super()._draw_overlays(painter)
        if self._gesture == "box":
            overlays.box(painter, self.camera, self._corners())
        elif self._gesture == "stroke":
            color = (self._reversed and self._held.reversed_color) or self._held.color
            overlays.stroke(
                painter, self.camera, self._points, self._radius, color(self.models) if callable(color) else color
            )
        if self._pointer is not None and self._radius and self._gesture_at(self._pointer) == "stroke":
            overlays.brush(painter, self._pointer, self.brush_size)

    def leaveEvent(self, event: Any) -> None:
        self.adjust(hovered=0, _pointer=None)

    def focusOutEvent(self, event: Any) -> None:
        self._space = False

    def resizeEvent(self, event: Any) -> None:
        self.changed.emit()

    def wheelEvent(self, event: Any) -> None:
        turn = event.angleDelta().y()
        self.zoom_to(self.camera.zoom * 1.25 ** (turn / 120), event.position())

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_to(self.camera.zoom * (1 + event.value()), event.position())
            return True
        return super().event(event)

    def keyReleaseEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space = False
        super().keyReleaseEvent(event)

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Space:
            self._space = True
            self.setCursor(_CURSORS["pan"])
        elif event.key() not in _ARROWS:
            super().keyPressEvent(event)
        elif event.modifiers() & Modifier.ShiftModifier:
            self.adjust(divider=min(max(self.divider - 0.05 * _ARROWS[event.key()][0], 0), 1))
        else:
            self.camera.pan(QPointF(*_ARROWS[event.key()]) * ARROW_PIXELS)
            self.adjust()
