"""A zoomable view of a PDF's first page. PDFium draws it, since PyQt6 6.12 comes without Qt's own PDF view."""

import threading
from typing import Any

from PyQt6.QtCore import QEvent, QRectF, QSizeF, Qt
from PyQt6.QtGui import QImage, QPainter, QPalette
from PyQt6.QtWidgets import QAbstractScrollArea, QWidget

from segmenter.gui.canvas.linked import WHEEL_NOTCH
from segmenter.gui.canvas.viewport import to_qimage
from segmenter.gui.models.worker import Worker
from segmenter.settings.pages import POINTS

ZOOM_STEP, LEAST_ZOOM = 1.4, 0.02
MOST_PIXELS = 6000
"""Along the page's longer side. The whole page is drawn at once, so this limits the zoom."""
SCROLL_STEP = 20
MARGIN = 6

_PDFIUM = threading.Lock()
"""PDFium must not be used by two threads at once."""


def page_size(content: bytes) -> QSizeF:
    """In points."""
    import pypdfium2

    with _PDFIUM, pypdfium2.PdfDocument(content) as pdf:
        return QSizeF(*pdf.get_page_size(0))


def _drawn(content: bytes, pixels_per_point: float) -> QImage:
    import pypdfium2

    with _PDFIUM, pypdfium2.PdfDocument(content) as pdf:
        bitmap = pdf[0].render(scale=pixels_per_point, rev_byteorder=True)
        image = to_qimage(bitmap.to_numpy())
        bitmap.close()
    return image


class PdfView(QAbstractScrollArea):
    """Ctrl and the wheel zoom. The last drawing is stretched until `worker` has made one for the new zoom."""

    def __init__(self, parent: QWidget, worker: Worker) -> None:
        super().__init__(parent)
        self._worker = worker
        self._content, self._points, self._image = b"", QSizeF(), QImage()
        self._zoom: float | None = None
        """The screen's units to a point, or None to fit the page in the view."""
        self._asked_zoom = 0.0
        self._port: Any = self.viewport()
        self._bars: list[Any] = [self.horizontalScrollBar(), self.verticalScrollBar()]
        for bar in self._bars:
            bar.setSingleStep(SCROLL_STEP)

    def show_pdf(self, content: bytes, points: QSizeF) -> None:
        """`points` is its `page_size`."""
        self._worker.cancel()
        self._content, self._points, self._image, self._asked_zoom = content, points, QImage(), 0.0
        self.fit()

    def clear(self) -> None:
        self.show_pdf(b"", QSizeF())

    def fit(self) -> None:
        self._zoom = None
        self._lay_out()

    def show_actual_size(self) -> None:
        screen: Any = self.screen()
        self._zoom_to(screen.physicalDotsPerInch() / POINTS["in"])

    def zoom_by(self, factor: float) -> None:
        if self._content:
            self._zoom_to(self._shown_zoom() * factor)

    def _zoom_to(self, zoom: float) -> None:
        """What is in the middle stays there."""
        middles = [(bar.value() + bar.pageStep() / 2) / (bar.maximum() + bar.pageStep()) for bar in self._bars]
        self._zoom = max(zoom, LEAST_ZOOM)
        self._lay_out()
        for bar, middle in zip(self._bars, middles, strict=True):
            bar.setValue(round(middle * (bar.maximum() + bar.pageStep()) - bar.pageStep() / 2))

    def _shown_zoom(self) -> float:
        width, height = self._points.width(), self._points.height()
        room = QSizeF(self.maximumViewportSize()) - QSizeF(2 * MARGIN, 2 * MARGIN)
        fitting = max(min(room.width() / width, room.height() / height), LEAST_ZOOM)
        most = MOST_PIXELS / self.devicePixelRatioF() / max(width, height)
        return min(self._zoom or fitting, most)

    def _lay_out(self) -> None:
        zoom = self._shown_zoom() if self._content else 0.0
        page = self._points * zoom
        lengths = (page.width(), self._port.width()), (page.height(), self._port.height())
        for bar, (length, room) in zip(self._bars, lengths, strict=True):
            bar.setPageStep(max(room, 1))
            bar.setRange(0, max(round(length) - room, 0))
        if self._content and zoom != self._asked_zoom:
            self._asked_zoom = zoom
            content, scale = self._content, zoom * self.devicePixelRatioF()
            self._worker.submit("Drawing the page", lambda: _drawn(content, scale), self._take)
        self._port.update()

    def _take(self, image: QImage) -> None:
        self._image = image
        self._port.update()

    def resizeEvent(self, event: Any) -> None:
        self._lay_out()

    def paintEvent(self, event: Any) -> None:
        with QPainter(self._port) as painter:
            painter.fillRect(self._port.rect(), self.palette().brush(QPalette.ColorRole.Dark))
            if self._image.isNull():
                return
            page = self._points * self._shown_zoom()
            left = max((self._port.width() - page.width()) // 2, 0) - self._bars[0].value()
            top = max((self._port.height() - page.height()) // 2, 0) - self._bars[1].value()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRectF(left, top, page.width(), page.height()), self._image)

    def viewportEvent(self, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH))
            return True
        return super().viewportEvent(event)
