"""Draw the document in one of its views. `pointer` adds the gestures."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, pyqtSignal
from PyQt6.QtGui import QBrush, QImage, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

from segmenter.gui.canvas import overlays, views
from segmenter.gui.canvas.camera import Camera
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.viewport import Viewport, to_qimage
from segmenter.gui.models.shared import Models


def checkerboard() -> QBrush:
    squares = np.array([[255, 204], [204, 255]], np.uint8).repeat(8, 0).repeat(8, 1)
    return QBrush(to_qimage(np.dstack([squares] * 3)))


class Canvas(QWidget):
    changed = pyqtSignal()
    """The view, the zoom or the hovered segment changed."""

    def __init__(self, models: Models, scenes: Mapping[str, Scene]) -> None:
        """`scenes` has one for each job."""
        super().__init__()
        self.models = models
        self.document = document = models.document
        self.palettes = models.palettes
        self.cutouts = models.cutouts
        self._scenes = scenes
        self.camera = Camera(self)
        self.opacity, self.divider, self.shows_marks = 0.9, 0.5, True
        self._views = {job: scene.views[0] for job, scene in scenes.items()}
        self.hovered = self.lit_swatch = 0
        self._port: Viewport | None = None
        self._layers: dict[str, tuple[tuple[Any, ...], Any]] = {}
        self.checks = checkerboard()
        self.setAccessibleName("Picture")
        self.setMinimumSize(160, 160)
        document.picture_changed.connect(self._start_over)
        document.shown_changed.connect(lambda: self.adjust(hovered=0))
        document.selection_changed.connect(self.update)
        document.job_changed.connect(lambda: self.adjust(hovered=0, lit_swatch=0))
        for model in models.of_job.values():
            model.changed.connect(self.update)

    @property
    def scene(self) -> Scene:
        return self._scenes[self.document.job]

    @property
    def present_view(self) -> views.View:
        """Each job remembers its own."""
        return self._views[self.document.job]

    @property
    def view(self) -> str:
        """The name of the present view. It can be set to any of this job's."""
        return self.present_view.name

    @view.setter
    def view(self, name: str) -> None:
        self._views[self.document.job] = {view.name: view for view in self.scene.views}[name]

    @property
    def selects(self) -> bool:
        """Whether segments can be pointed at."""
        return self.scene.selects(self.models)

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

    def layer(self, name: str, make: Callable[..., Any], *arguments: Any) -> Any:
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
                view = self._view_for_palette()
                if view.draw:
                    view.draw(self, painter)
                else:
                    self._draw_view(painter, view)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._draw_overlays(painter)

    def _view_for_palette(self) -> views.View:
        """The eyedropper takes what it shows, and a swatch lights up pixels that have its colour."""
        if self.palettes.picking:
            return views.ORIGINAL
        if self.lit_swatch and not self.present_view.repainted:
            return views.FLAT if self.palettes.shows_result else views.ORIGINAL
        return self.present_view

    def _draw_view(self, painter: QPainter, view: views.View) -> None:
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
        painter.fillRect(seen, self.checks)
        after = None
        if shown and (colors_of := view.segment_colors):

            def segments(*_: Any) -> QImage:
                return views.painted(port, shown.labels, colors_of(shown)[shown.table], alpha, fineness)

            after = self.layer("segments", segments, shown, view)
        if not after or view.divided:
            painter.setClipRect(seen.adjusted(0, 0, self.divider_x() - seen.right() if after else 0, 0))
            painter.drawImage(seen, self.layer("original", port.photograph, opened.levels))
            painter.setClipRect(seen.adjusted(self.divider_x() - seen.left() if after else 0, 0, 0, 0))
        if after:
            painter.drawImage(seen, after)
        painter.setClipping(False)
        if shown and (view.outlined or (self.selects and not self.document.is_segmenting_job)):
            painter.setOpacity(self.opacity)
            painter.drawImage(seen, self.layer("outlines", views.outlines, port, shown, round(self.camera.ratio)))
            painter.setOpacity(1)
        if palette and swatches is not None and view.repainted:
            colors = np.array([(0, 0, 0), *(swatch.rgb for swatch in palette)], np.uint8)
            painter.drawImage(
                seen, self.layer("repainted", lambda one: views.painted(port, one, colors, alpha, fineness), swatches)
            )
        if swatches is not None and self.lit_swatch:
            painter.drawImage(seen, self.layer("spotlight", views.spotlight, port, swatches, self.lit_swatch))
        elif shown and self.selects and (self.hovered or self.document.selection):
            marked = shown, self.hovered, self.document.selection, round(self.camera.ratio)
            painter.drawImage(seen, self.layer("highlights", views.highlights, port, *marked))

    def _draw_overlays(self, painter: QPainter) -> None:
        if self.present_view.divided and self.document.shown:
            overlays.divider(painter, self.divider_x(), self.seen())
        self.scene.overlay(self, painter)
