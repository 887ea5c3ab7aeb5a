"""Views of equal size that share one zoom and one position."""

from typing import Any

from PyQt6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QNativeGestureEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QSizePolicy, QWidget

from segmenter.gui.canvas.camera import Camera
from segmenter.gui.canvas.drawing import checkerboard
from segmenter.imaging.picture import Picture

ZOOM_STEP, WHEEL_NOTCH = 1.25, 120
KEY_STEP = 40
"""In pixels of the screen."""
TEXT_MARGIN = 8
_PANS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}


class Link(QObject):
    """It passes the camera of the view that moved on to all the others."""

    moved = pyqtSignal(object)


class LinkedView(QWidget):
    """A picture, or a sentence while there is none."""

    def __init__(self, link: Link, name: str) -> None:
        super().__init__()
        self.camera = Camera(self, margin=0)
        self.levels: list[Picture] = []
        self.text = ""
        self._link = link
        self._checks = checkerboard()
        self._held: QPointF | None = None
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        link.moved.connect(self._follow)

    def show_picture(self, levels: list[Picture], text: str = "") -> None:
        self.levels, self.text = levels, text
        self.update()

    def _follow(self, leader: Camera) -> None:
        self.camera.follow(leader)
        self.update()

    def fit(self) -> None:
        self.camera.fit()
        self._link.moved.emit(self.camera)

    def zoom_by(self, factor: float, fixed: QPointF | None = None) -> None:
        self.camera.zoom_to(self.camera.zoom * factor, fixed)
        self._link.moved.emit(self.camera)

    def _pan(self, by: QPointF) -> None:
        self.camera.pan(by)
        self._link.moved.emit(self.camera)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().window().color().darker(125))
            if self.levels:
                port, ratio = self.camera.viewport(), self.camera.ratio
                seen = QRectF(port.left / ratio, port.top / ratio, port.width / ratio, port.height / ratio)
                painter.fillRect(seen, self._checks)
                painter.drawImage(seen, port.photograph(self.levels))
            else:
                room = self.rect().adjusted(TEXT_MARGIN, 0, -TEXT_MARGIN, 0)
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.text)

    def wheelEvent(self, event: Any) -> None:
        self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH), event.position())

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.zoom_by(1 + event.value(), event.position())
            return True
        return super().event(event)

    def mousePressEvent(self, event: Any) -> None:
        self._held = event.position()

    def mouseMoveEvent(self, event: Any) -> None:
        if self._held is not None:
            self._pan(event.position() - self._held)
            self._held = event.position()

    def mouseReleaseEvent(self, event: Any) -> None:
        self._held = None

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.fit()

    def keyPressEvent(self, event: Any) -> None:
        if event.key() in _PANS:
            self._pan(QPointF(*_PANS[event.key()]) * KEY_STEP)
        else:
            super().keyPressEvent(event)
