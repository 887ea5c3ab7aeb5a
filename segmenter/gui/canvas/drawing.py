"""Draw the document in one of its views. `pointer` adds the gestures."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, pyqtSignal
from PyQt6.QtGui import QBrush, QColor, QImage, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from segmenter.gui.canvas import overlays, views
from segmenter.gui.canvas.camera import Camera
from segmenter.gui.canvas.viewport import Viewport, to_qimage
from segmenter.gui.models.cutout import CutOutModel
from segmenter.gui.models.document import Document
from segmenter.gui.models.palette import PaletteModel

DIMMING = QColor(16, 16, 20, 175)


def _checkerboard() -> QBrush:
    squares = np.array([[255, 204], [204, 255]], np.uint8).repeat(8, 0).repeat(8, 1)
    return QBrush(to_qimage(np.dstack([squares] * 3)))


class Canvas(QWidget):
    changed = pyqtSignal()
    """The view, the zoom or the hovered segment changed."""

    def __init__(self, document: Document, palettes: PaletteModel, cutouts: CutOutModel) -> None:
        super().__init__()
        self.document = document
        self.palettes = palettes
        self.cutouts = cutouts
        self.camera = Camera(self)
        self.opacity, self.divider, self.shows_marks = 0.9, 0.5, True
        self._views = {job: names[0] for job, names in views.JOB_VIEWS.items()}
        self.hovered = self.lit_swatch = 0
        self._port: Viewport | None = None
        self._layers: dict[str, tuple[tuple[Any, ...], Any]] = {}
        self._checks = _checkerboard()
        self.setAccessibleName("Picture")
        self.setMinimumSize(240, 160)
        document.picture_changed.connect(self._start_over)
        document.shown_changed.connect(lambda: self.adjust(hovered=0))
        document.selection_changed.connect(self.update)
        document.job_changed.connect(lambda: self.adjust(hovered=0, lit_swatch=0))
        palettes.changed.connect(self.update)
        cutouts.changed.connect(self.update)

    @property
    def view(self) -> str:
        """Each job remembers its own."""
        return self._views[self.document.job]

    @view.setter
    def view(self, name: str) -> None:
        self._views[self.document.job] = name

    @property
    def selects(self) -> bool:
        """Whether segments can be pointed at."""
        return self.document.is_segmenting_job or (self.document.job, self.palettes.source) == ("palette", "selection")

    def adjust(self, **values: Any) -> None:
        """Set attributes, if any, and redraw."""
        for name, value in values.items():
            setattr(self, name, value)
        self.update()
        self.changed.emit()

    def _start_over(self) -> None:
        assert self.document.opened
        self.camera.shape, self._port = self.document.opened.picture.shape, None
        self.camera.fit()
        self.adjust()

    def segment_at(self, point: QPointF) -> int:
        shown = self.document.shown
        pixel = self.pixel_at(point)
        return int(shown.table[shown.labels[pixel[::-1]]]) if shown and pixel else 0

    def pixel_at(self, point: QPointF) -> tuple[int, int] | None:
        """Return x and y, if the point lies on the picture."""
        place = self.camera.to_picture(point)
        inside = 0 <= place.y() < self.camera.shape[0] and 0 <= place.x() < self.camera.shape[1]
        return (int(place.x()), int(place.y())) if inside else None

    def seen(self) -> QRectF:
        """Return the part of the widget that the picture covers."""
        port = self.camera.viewport()
        ratio = self.camera.ratio
        return QRectF(port.left / ratio, port.top / ratio, port.width / ratio, port.height / ratio)

    def divider_x(self) -> float:
        return self.seen().left() + self.divider * self.seen().width()

    def _layer(self, name: str, make: Callable[..., Any], *arguments: Any) -> Any:
        """Return `make(*arguments)`, remembered while the viewport and the arguments stay the same."""
        key = tuple(id(one) if isinstance(one, np.ndarray | list) else one for one in arguments)
        if name not in self._layers or self._layers[name][0][0] != key:
            self._layers[name] = (key, arguments), make(*arguments)
        return self._layers[name][1]

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().window().color().darker(125))
            if self.document.opened:
                if self._port != self.camera.viewport():
                    self._port, self._layers = self.camera.viewport(), {}
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                for_palette = self.lit_swatch or self.palettes.picking
                if self.document.job == "cutout" and (not for_palette):
                    self._draw_cut_out(painter)
                else:
                    self._draw_view(painter)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._draw_overlays(painter)

    def _view_for_palette(self) -> str:
        """The eyedropper takes what it shows, and a swatch lights up pixels that have its colour."""
        if self.palettes.picking:
            return "original"
        if self.lit_swatch and self.view != "repainted":
            return "flat" if self.palettes.shows_result else "original"
        return self.view

    def _draw_view(self, painter: QPainter) -> None:
        opened = self.document.opened
        shown = self.document.shown
        port = self._port
        seen = self.seen()
        assert opened and port
        alpha = opened.picture.alpha
        palette = self.palettes.palette
        swatches = self.palettes.labels
        # Four samples for a pixel smooth the borders of a shrunken picture. A dense screen has no need.
        fineness = 2 if port.zoom < 1.5 and port.width * port.height < 900_000 and shown and shown.final else 1
        painter.fillRect(seen, self._checks)
        after = None
        view = self._view_for_palette()
        if shown and view in ("flat", "labels", "split"):

            def segments(_: Any, view: str) -> QImage:
                colors = shown.distinct if view == "labels" else shown.colors
                return views.painted(port, shown.labels, colors[shown.table], alpha, fineness)

            after = self._layer("segments", segments, shown, view)
        if not after or view == "split":
            painter.setClipRect(seen.adjusted(0, 0, self.divider_x() - seen.right() if after else 0, 0))
            painter.drawImage(seen, self._layer("original", port.photograph, opened.levels))
            painter.setClipRect(seen.adjusted(self.divider_x() - seen.left() if after else 0, 0, 0, 0))
        if after:
            painter.drawImage(seen, after)
        painter.setClipping(False)
        if shown and (view == "outlines" or (self.selects and not self.document.is_segmenting_job)):
            painter.setOpacity(self.opacity)
            painter.drawImage(seen, self._layer("outlines", views.outlines, port, shown, round(self.camera.ratio)))
            painter.setOpacity(1)
        if palette and swatches is not None and view == "repainted":
            colors = np.array([(0, 0, 0), *(swatch.rgb for swatch in palette)], np.uint8)
            painter.drawImage(
                seen, self._layer("repainted", lambda one: views.painted(port, one, colors, alpha, fineness), swatches)
            )
        if swatches is not None and self.lit_swatch:
            painter.drawImage(seen, self._layer("spotlight", views.spotlight, port, swatches, self.lit_swatch))
        elif shown and self.selects and (self.hovered or self.document.selection):
            marked = shown, self.hovered, self.document.selection, round(self.camera.ratio)
            painter.drawImage(seen, self._layer("highlights", views.highlights, port, *marked))

    def _draw_cut_out(self, painter: QPainter) -> None:
        opened = self.document.opened
        port = self._port
        seen = self.seen()
        assert opened and port
        preview, finished = self.cutouts.preview, self.cutouts.finished
        original = self._layer("original", port.photograph, opened.levels)
        painter.fillRect(seen, {"white": QColor("white"), "black": QColor("black")}.get(self.view, self._checks))
        if preview is None or self.view == "dimmed":
            painter.drawImage(seen, original)
        if preview is None:
            return
        alpha = self._layer("alpha", port.smoothly, finished.alpha if finished else preview, opened.picture.shape)
        if self.view == "dimmed":
            painter.fillRect(seen, DIMMING)
        if finished:
            painter.drawImage(seen, self._layer("cut", port.photograph, finished.levels))
        else:
            painter.drawImage(seen, self._layer("cut", lambda one: views.through(original, one), alpha))
        if self.view == "dimmed":
            painter.drawImage(seen, self._layer("edge", views.cut_edge, alpha, round(self.camera.ratio)))

    def _draw_overlays(self, painter: QPainter) -> None:
        if self.view == "split" and self.document.shown:
            overlays.divider(painter, self.divider_x(), self.seen())
        if rect := self.palettes.rect if self.document.job == "palette" else None:
            overlays.box(painter, self.camera, [rect[:2], (rect[0] + rect[2], rect[1] + rect[3])])
        if self.document.job == "cutout" and self.shows_marks:
            overlays.marks(painter, self.camera, self.cutouts.edits)
