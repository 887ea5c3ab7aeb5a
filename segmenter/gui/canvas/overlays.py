"""What is drawn over the picture with a pen: the divider, boxes, strokes and the brush's outline."""

from collections.abc import Sequence

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen

from segmenter.gui.canvas.camera import Camera
from segmenter.settings.cutouts import BOX, KEEP, CutOutEdits, with_room

SHADE, WHITE = QColor(0, 0, 0, 160), QColor("white")
KEEP_COLOR, DROP_COLOR, EDIT_COLOR = QColor("#1fb855"), QColor("#e5383b"), QColor("#148cff")
STROKE_OPACITY = 130
"""Of 255."""
DOT, SIGN = 7.0, 3.5
GRIP = 14
"""In pixels on the screen: the radius of a click's dot, of the plus or minus on it, and of the divider's grip."""
Points = Sequence[tuple[float, float]]


def _on_screen(camera: Camera, points: Points) -> list[QPointF]:
    corner = camera.frame().topLeft()
    scale = camera.zoom / camera.ratio
    return [corner + QPointF(x, y) * scale for x, y in points]


def divider(painter: QPainter, x: float, seen: QRectF) -> None:
    y = seen.center().y()
    for pen in (QPen(SHADE, 4), QPen(WHITE, 2)):
        painter.setPen(pen)
        painter.drawLine(QPointF(x, seen.top()), QPointF(x, seen.bottom()))
    painter.setBrush(QColor(40, 40, 40))
    painter.drawEllipse(QPointF(x, y), GRIP, GRIP)
    for side in (-1, 1):
        painter.drawPolyline(QPointF(x + 4 * side, y - 4), QPointF(x + 8 * side, y), QPointF(x + 4 * side, y + 4))


def box(painter: QPainter, camera: Camera, corners: Points) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(SHADE, 3), QPen(WHITE, 1.5, Qt.PenStyle.DashLine)):
        painter.setPen(pen)
        painter.drawRect(QRectF(*_on_screen(camera, corners)))


def stroke(
    painter: QPainter, camera: Camera, points: Points, radius: float, color: QColor, opacity: int = STROKE_OPACITY
) -> None:
    """`radius` is in the picture's pixels."""
    faint = QColor(color)
    places = _on_screen(camera, points)
    faint.setAlpha(opacity if radius else 255)
    width = max(2 * radius * camera.zoom / camera.ratio, 2)
    painter.setPen(QPen(faint, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin))
    if len(places) > 1:
        painter.drawPolyline(*places)
    else:
        painter.drawPoint(places[0])


def _click(painter: QPainter, place: QPointF, keep: bool) -> None:
    """Its sign tells the two kinds apart where their colours do not."""
    painter.setPen(QPen(WHITE, 1.5))
    painter.setBrush(KEEP_COLOR if keep else DROP_COLOR)
    painter.drawEllipse(place, DOT, DOT)
    for arm in (QPointF(SIGN, 0), QPointF(0, SIGN))[: 1 + keep]:
        painter.drawLine(place - arm, place + arm)


def marks(painter: QPainter, camera: Camera, edits: CutOutEdits) -> None:
    for mark in with_room(edits.marks):
        keep = (mark.kind == KEEP) != edits.inverted
        if mark.tool == BOX:
            box(painter, camera, mark.points)
            continue
        if len(mark.points) > 1:
            stroke(painter, camera, mark.points, mark.radius, KEEP_COLOR if keep else DROP_COLOR)
        _click(painter, _on_screen(camera, mark.points[:1])[0], keep)


def brush(painter: QPainter, place: QPointF, width: float) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for pen in (QPen(SHADE, 2.5), QPen(WHITE, 1)):
        painter.setPen(pen)
        painter.drawEllipse(place, width / 2, width / 2)
