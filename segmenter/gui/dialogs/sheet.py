"""The preview of the paint-by-numbers sheet, with the choice of its page."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QBuffer, QEvent, QIODevice, QSizeF, Qt
from PyQt6.QtPdf import QPdfDocument
from PyQt6.QtPdfWidgets import QPdfView
from PyQt6.QtWidgets import QDialog, QVBoxLayout, QWidget

from segmenter.errors import SettingError
from segmenter.gui import widgets
from segmenter.gui.dialogs.export import page_choice
from segmenter.gui.models.activity import Activity
from segmenter.settings.pages import POINTS, USUAL_PAGE, Page, read_page

if TYPE_CHECKING:
    from segmenter.result import Segmentation

SHARE_OF_WINDOW = 0.92
ZOOM_STEP, LEAST_ZOOM = 1.4, 0.02
MOST_PIXELS = 6000
"""Along a page's longer side. Qt draws a whole page at once, so this limits the zoom."""
WHEEL_NOTCH = 120
Zoom = QPdfView.ZoomMode


def _sheet(result: "Segmentation", page: Page) -> bytes:
    from segmenter.export.results import result_files

    return next(result_files(result, Path(), "", ("numbers",), page))[1]


class SheetView(QPdfView):
    """Ctrl and the wheel zoom. At a zoom of 1, a page is as large as on paper."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        # Qt crashes if the document dies before its view, as a child would. A later sibling outlives it.
        self.pdf = QPdfDocument(parent)
        self._file = QBuffer(self.pdf)
        self.setDocument(self.pdf)
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setAccessibleName("The sheet")
        self.fit()

    def show_pdf(self, content: bytes) -> None:
        self.pdf.close()
        self._file.close()
        self._file.setData(content)
        self._file.open(QIODevice.OpenModeFlag.ReadOnly)
        self.fit()
        self.pdf.load(self._file)

    def _page_size(self) -> QSizeF:
        """On the screen, when the zoom factor is 1."""
        screen: Any = self.screen()
        return self.pdf.pagePointSize(0) * screen.logicalDotsPerInch() / POINTS["in"]

    def fit(self) -> None:
        self.setZoomMode(Zoom.FitInView)

    def show_actual_size(self) -> None:
        screen: Any = self.screen()
        self._zoom_to(screen.physicalDotsPerInch() / screen.logicalDotsPerInch())

    def zoom_by(self, factor: float) -> None:
        viewport: Any = self.viewport()
        zoom, page = self.zoomFactor(), self._page_size()
        if self.zoomMode() == Zoom.FitInView and not page.isEmpty():
            zoom = min(viewport.width() / page.width(), viewport.height() / page.height())
        self._zoom_to(zoom * factor)

    def _zoom_to(self, zoom: float) -> None:
        """What is in the middle stays there."""
        page = self._page_size()
        if page.isEmpty():
            return
        bars: Any = self.horizontalScrollBar(), self.verticalScrollBar()
        middles = [(bar.value() + bar.pageStep() / 2) / (max(bar.maximum(), 0) + bar.pageStep()) for bar in bars]
        most = MOST_PIXELS / self.devicePixelRatioF() / max(page.width(), page.height())
        self.setZoomFactor(min(max(zoom, LEAST_ZOOM), most))
        self.setZoomMode(Zoom.Custom)
        for bar, middle in zip(bars, middles, strict=True):
            bar.setValue(round(middle * (bar.maximum() + bar.pageStep()) - bar.pageStep() / 2))

    def viewportEvent(self, event: Any) -> bool:
        if event.type() == QEvent.Type.Wheel and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom_by(ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH))
            return True
        return super().viewportEvent(event)


class SheetDialog(QDialog):
    """Once it is accepted, `content` is the PDF that was shown, and `paper` its page."""

    def __init__(self, parent: QWidget, activity: Activity) -> None:
        super().__init__(parent)
        self.setWindowTitle("Sheet to Paint")
        self.content, self.paper = b"", read_page(USUAL_PAGE)
        self._result: Segmentation | None = None
        self._asked: str | None = None
        self._worker = activity.new_worker()
        self._worker.failed.disconnect()
        self._worker.failed.connect(self._show_state)
        self.view, self.page, self.state = SheetView(self), page_choice(USUAL_PAGE), widgets.text_label()
        self.export = widgets.button("Export…", "Write this sheet as a PDF", self.accept)
        zooms = (
            widgets.button("−", "Zoom out (Ctrl and the wheel)", lambda: self.view.zoom_by(1 / ZOOM_STEP)),
            widgets.button("+", "Zoom in (Ctrl and the wheel)", lambda: self.view.zoom_by(ZOOM_STEP)),
            widgets.button("Fit", "Show the whole page", self.view.fit),
            widgets.button("Actual size", "Show it as large as it prints", self.view.show_actual_size),
        )
        close = widgets.button("Close", "Go back without exporting", self.reject)
        for button in (*zooms, close, self.export):
            button.setAutoDefault(False)  # Enter ends the typing of a size, and must not export.
        column = QVBoxLayout(self)
        column.addWidget(widgets.row(widgets.text_label("Page", wrap=False), self.page, None, *zooms))
        column.addWidget(self.view, 1)
        column.addWidget(self.state)
        column.addWidget(widgets.row(None, self.export, close))
        typed: Any = self.page.lineEdit()
        for signal in (self.page.currentIndexChanged, typed.editingFinished):
            signal.connect(self._make)
        typed.textEdited.connect(self._wait_for_size)
        self.finished.connect(self._let_go)

    def preview(self, result: "Segmentation", page: str) -> None:
        self.page.setCurrentText(page)
        self._result, self._asked = result, None
        self.view.pdf.close()
        self._make()
        parent: Any = self.parentWidget()
        self.resize(parent.window().size() * SHARE_OF_WINDOW)
        self.open()

    def _let_go(self) -> None:
        self._result = None
        self._worker.cancel()

    def _show_state(self, text: str, *, is_ready: bool = False) -> None:
        self.state.setText(text)
        self.export.setEnabled(is_ready)

    def _wait_for_size(self) -> None:
        self._asked = None
        self._worker.cancel()
        self._show_state("Press Enter to see the sheet on that page.")

    def _make(self) -> None:
        result, typed = self._result, self.page.currentText()
        if not result or typed == self._asked:
            return
        self._asked = typed
        try:
            page = read_page(typed)
        except SettingError as error:
            self._worker.cancel()
            self._show_state(str(error))
            return
        self._show_state("Making the sheet…")
        self._worker.submit("Making the sheet", lambda: _sheet(result, page), lambda pdf: self._take(pdf, page))

    def _take(self, content: bytes, paper: Page) -> None:
        self.content, self.paper = content, paper
        self.view.show_pdf(content)
        size = self.view.pdf.pagePointSize(0) / POINTS["mm"]
        self._show_state(f"{size.width():.0f} × {size.height():.0f} mm. Print it at actual size.", is_ready=True)
