"""Draw the classes of a picture, where they are unsure, and the strokes that taught them."""

import numpy as np
from PyQt6.QtCore import QPoint
from PyQt6.QtGui import QColor, QImage, QPainter

from segmenter.gui.canvas import overlays, views
from segmenter.gui.canvas.camera import Camera
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.canvas.viewport import Viewport, packed, to_qimage
from segmenter.labels.outlines import edges, grown
from segmenter.project.teaching import ERASED, ClassStroke
from segmenter.settings.classes import MOST_CLASSES
from segmenter.settings.palette import Named

TINT = 125
"""Of 255: how much a class's colour covers the picture in the overlay, at the slider's end."""
UNSURE_COLOR, DIMMING = (255, 60, 200), QColor(16, 16, 20, 130)
RIM_COLOR = QColor(20, 20, 20)
OPAQUE = 255
_SIDES = QPoint(1, 0), QPoint(-1, 0), QPoint(0, 1), QPoint(0, -1)
_Mode = QPainter.CompositionMode
Shape = tuple[int, int]


def _table(classes: tuple[Named, ...], alpha: int) -> np.ndarray:
    table = np.zeros(MOST_CLASSES + 1, np.uint32)
    table[1 : len(classes) + 1] = packed(np.array([one.rgb for one in classes]), alpha)
    return table


def _filled(labels: np.ndarray, classes: tuple[Named, ...], alpha: int, weight: int) -> QImage:
    """`labels` has a value for each device pixel. Borders are opaque."""
    pixels = _table(classes, alpha).take(labels)
    if alpha < OPAQUE:
        border = grown(edges(labels), weight - 1)
        pixels[border] = _table(classes, OPAQUE)[labels[border]]
    return to_qimage(pixels)


def _glow(port: Viewport, doubt: np.ndarray, shape: Shape) -> QImage:
    table = np.array([packed(UNSURE_COLOR, alpha) for alpha in range(OPAQUE + 1)], np.uint32)
    return to_qimage(table.take(port.smoothly(doubt, shape)))


def _draw_picture(canvas: Canvas, painter: QPainter) -> None:
    assert canvas.document.opened
    painter.fillRect(canvas.seen(), canvas.checks)
    photograph = canvas.layer("original", canvas.camera.viewport().photograph, canvas.document.opened.levels)
    painter.drawImage(canvas.seen(), photograph)


def _draw_labels(canvas: Canvas, painter: QPainter, alpha: int) -> None:
    model, camera = canvas.models.classes, canvas.camera
    if model.labels is not None:
        labels = canvas.layer("class_labels", camera.viewport().nearest, model.labels, camera.shape)
        image = canvas.layer("classes", _filled, labels, model.teaching.classes, alpha, max(1, round(camera.ratio)))
        painter.drawImage(canvas.seen(), image)


def draw_overlay(canvas: Canvas, painter: QPainter) -> None:
    _draw_picture(canvas, painter)
    painter.setOpacity(canvas.opacity)
    _draw_labels(canvas, painter, TINT)
    painter.setOpacity(1)


def draw_flat(canvas: Canvas, painter: QPainter) -> None:
    _draw_picture(canvas, painter)
    _draw_labels(canvas, painter, OPAQUE)


def draw_unsure(canvas: Canvas, painter: QPainter) -> None:
    _draw_picture(canvas, painter)
    if (doubt := canvas.models.classes.doubt) is not None:
        glow = canvas.layer("doubt", _glow, canvas.camera.viewport(), doubt, canvas.camera.shape)
        painter.fillRect(canvas.seen(), DIMMING)
        painter.drawImage(canvas.seen(), glow)


def _rimmed(image: QImage) -> QImage:
    """A dark rim sets a stroke off from the overlay, which has its colour."""
    shadow, rimmed = image.copy(), image.copy()
    with QPainter(shadow) as painter:
        painter.setCompositionMode(_Mode.CompositionMode_SourceIn)
        painter.fillRect(shadow.rect(), RIM_COLOR)
    with QPainter(rimmed) as painter:
        painter.setCompositionMode(_Mode.CompositionMode_DestinationOver)
        for side in _SIDES:
            painter.drawImage(side, shadow)
    return rimmed


def _strokes(camera: Camera, strokes: tuple[ClassStroke, ...], classes: tuple[Named, ...]) -> QImage:
    port = camera.viewport()
    image = QImage(port.width, port.height, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(0)
    with QPainter(image) as painter:
        painter.translate(-port.left, -port.top)
        painter.scale(camera.ratio, camera.ratio)
        for number, points, radius in strokes:
            erases = number == ERASED
            painter.setCompositionMode(_Mode.CompositionMode_Clear if erases else _Mode.CompositionMode_SourceOver)
            color = QColor(*(views.BLACK if erases else classes[number - 1].rgb))
            overlays.stroke(painter, camera, points, radius, color, OPAQUE)
    return _rimmed(image)


def draw_strokes(canvas: Canvas, painter: QPainter) -> None:
    teaching = canvas.models.classes.teaching
    if canvas.shows_marks and teaching.strokes:
        image = canvas.layer("strokes", _strokes, canvas.camera, teaching.strokes, teaching.classes)
        painter.drawImage(canvas.seen(), image)
