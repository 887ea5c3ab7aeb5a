import io
import re
from pathlib import Path

import pytest
from PyQt6.QtGui import QColor
from reportlab.pdfgen.canvas import Canvas

import segmenter
from segmenter.gui.dialogs.pdf_view import MOST_PIXELS, PdfView, page_size

RED, BLUE = QColor(255, 0, 0), QColor(0, 0, 255)


def red_beside_blue():
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=(200, 100))
    for left, colour in ((0, (1, 0, 0)), (100, (0, 0, 1))):
        canvas.setFillColorRGB(*colour)
        canvas.rect(left, 0, 100, 100, stroke=0, fill=1)
    canvas.save()
    return file.getvalue()


def test_a_page_is_fitted_zoomed_about_its_middle_and_scrolled(app):
    worker = app.window.document.activity.new_worker()
    view = PdfView(None, worker)
    app.qtbot.addWidget(view)
    view.resize(400, 300), view.show()

    def sides():
        app.qtbot.waitUntil(lambda: not worker.busy, timeout=60_000)
        shown = view.viewport().grab().toImage()
        return [shown.pixelColor(shown.width() * quarter // 4, shown.height() // 2) for quarter in (1, 3)]

    view.zoom_by(2), view.show_actual_size()  # Nothing is shown yet.
    content = red_beside_blue()
    view.show_pdf(content, page_size(content))
    across = view.horizontalScrollBar()
    assert sides() == [RED, BLUE] and across.maximum() == 0
    view.zoom_by(4)
    assert sides() == [RED, BLUE]
    across.setValue(across.maximum())
    assert sides() == [BLUE, BLUE]
    view.zoom_by(1000)
    assert sides() == [BLUE, BLUE] and across.maximum() + across.pageStep() == pytest.approx(MOST_PIXELS, abs=1)
    view.fit()
    assert sides() == [RED, BLUE]
    view.clear()
    assert RED not in sides()


def test_the_app_uses_only_the_parts_of_qt_that_every_version_of_pyqt_has():
    sources = "\n".join(path.read_text("utf-8") for path in Path(segmenter.__file__).parent.rglob("*.py"))
    assert set(re.findall(r"PyQt6(?:\.| import )(Qt\w+)", sources)) <= {"QtCore", "QtGui", "QtWidgets", "QtSvg"}
