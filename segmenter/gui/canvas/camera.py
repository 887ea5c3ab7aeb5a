"""Zoom and pan. Zoom is device pixels for a picture pixel, so 100% is sharp on any screen."""

import math

from PyQt6.QtCore import QPointF, QRectF
from PyQt6.QtWidgets import QWidget

from segmenter.gui.canvas.viewport import Viewport

MARGIN = 14
LARGEST_ZOOM = 64.0


class Camera:
    def __init__(self, widget: QWidget, margin: int = MARGIN) -> None:
        self._widget = widget
        self._margin = margin
        self.shape = (1, 1)
        self._zoom: float | None = None
        """None keeps the picture fitted to the widget."""
        self._centre = QPointF()

    @property
    def ratio(self) -> float:
        return self._widget.devicePixelRatioF()

    @property
    def _fitting_zoom(self) -> float:
        room = max(self._widget.height() - 2 * self._margin, 1), max(self._widget.width() - 2 * self._margin, 1)
        return min(room[0] * self.ratio / self.shape[0], room[1] * self.ratio / self.shape[1], LARGEST_ZOOM)

    @property
    def zoom(self) -> float:
        return self._zoom or self._fitting_zoom

    def fit(self) -> None:
        self._zoom = None

    def follow(self, leader: "Camera") -> None:
        """Look at the same part of the same picture."""
        self.shape, self._zoom, self._centre = leader.shape, leader._zoom, leader._centre  # noqa: SLF001

    def frame(self) -> QRectF:
        """Return where the picture lies in the widget: centred if it fits, and never panned out of sight."""
        scale, starts = self.zoom / self.ratio, []
        sides = (self._widget.width(), self._widget.height()), self.shape[::-1], (self._centre.x(), self._centre.y())
        for room, length, centre in zip(*sides, strict=True):
            spare = room - length * scale
            start = spare / 2 if spare >= 0 else min(self._margin, max(spare - self._margin, room / 2 - centre * scale))
            starts.append(round(start * self.ratio) / self.ratio)
        return QRectF(starts[0], starts[1], self.shape[1] * scale, self.shape[0] * scale)

    def to_picture(self, point: QPointF) -> QPointF:
        return (point - self.frame().topLeft()) * (self.ratio / self.zoom)

    def _middle(self) -> QPointF:
        return QRectF(self._widget.rect()).center()

    def zoom_to(self, zoom: float, fixed: QPointF | None = None) -> None:
        """The part of the picture under the widget's point `fixed` stays there."""
        fixed = self._middle() if fixed is None else fixed
        anchor = self.to_picture(fixed)
        self._zoom = min(LARGEST_ZOOM, max(zoom, min(self._fitting_zoom / 2, 1)))
        self._centre = anchor + (self._middle() - fixed) * (self.ratio / self._zoom)

    def pan(self, by: QPointF) -> None:
        self._centre = self.to_picture(self._middle() - by)

    def viewport(self) -> Viewport:
        frame = self.frame()
        seen = frame.intersected(QRectF(self._widget.rect()))
        left, top = round(seen.left() * self.ratio), round(seen.top() * self.ratio)
        width, height = (max(1, math.floor(side * self.ratio + 0.01)) for side in (seen.width(), seen.height()))
        corner = self.to_picture(QPointF(left, top) / self.ratio)
        return Viewport(left, top, width, height, corner.x(), corner.y(), self.zoom)
