"""The preview of the paint-by-numbers sheet, with the choice of its page."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QSizeF
from PyQt6.QtWidgets import QDialog, QVBoxLayout, QWidget

from segmenter.errors import SettingError
from segmenter.gui import widgets
from segmenter.gui.dialogs.export import page_choice
from segmenter.gui.dialogs.pdf_view import ZOOM_STEP, PdfView, page_size
from segmenter.gui.models.activity import Activity
from segmenter.settings.pages import POINTS, USUAL_PAGE, Page, read_page

if TYPE_CHECKING:
    from segmenter.result import Segmentation

SHARE_OF_WINDOW = 0.92


def _sheet(result: "Segmentation", page: Page) -> tuple[bytes, QSizeF]:
    """The PDF, and its size in points."""
    from segmenter.export.results import result_files

    _, content = next(result_files(result, Path(), "", ("numbers",), page))
    return content, page_size(content)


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
        self.view = PdfView(self, activity.new_worker())
        self.view.setAccessibleName("The sheet")
        self.page, self.state = page_choice(USUAL_PAGE), widgets.text_label()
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
        self.view.clear()
        self._make()
        parent: Any = self.parentWidget()
        self.resize(parent.window().size() * SHARE_OF_WINDOW)
        self.open()

    def _let_go(self) -> None:
        self._result = None
        self._worker.cancel()
        self.view.clear()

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
        self._worker.submit("Making the sheet", lambda: _sheet(result, page), lambda made: self._take(*made, page))

    def _take(self, content: bytes, points: QSizeF, paper: Page) -> None:
        self.content, self.paper = content, paper
        self.view.show_pdf(content, points)
        size = points / POINTS["mm"]
        self._show_state(f"{size.width():.0f} × {size.height():.0f} mm. Print it at actual size.", is_ready=True)
