"""The main window: it places the panels, and takes pictures in."""

import time
import traceback
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QByteArray, QEvent, QMimeData, Qt
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import (
    QApplication,
    QDockWidget,
    QFileDialog,
    QMainWindow,
    QScrollArea,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from segmenter.errors import reason
from segmenter.gui.appearance import app_icon, apply_theme
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.viewport import from_qimage
from segmenter.gui.commands import Commands, Targets
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.batch import BatchDialog
from segmenter.gui.export_actions import ExportActions
from segmenter.gui.models.document import Document
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.models.preferences import VERSION, Preferences
from segmenter.gui.panels.insight import InsightPanel
from segmenter.gui.panels.palette import PalettePanel
from segmenter.gui.panels.segments import SegmentPanel
from segmenter.gui.panels.status import Banner, Status
from segmenter.gui.panels.welcome import Welcome
from segmenter.imaging.formats import SUFFIXES
from segmenter.settings.palette import READ_SUFFIXES

Area = Qt.DockWidgetArea
SWATCH_SUFFIXES = set(READ_SUFFIXES) - {".png", ".svg"}
"""A dropped file with one of these adds its colours to the palette."""


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(panel)
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setMinimumWidth(max(280, area.fontMetrics().averageCharWidth() * 36))
    return area


def _local_file(mime: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()), None)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences, self.document = Preferences(), Document(self)
        apply_theme(self.preferences.get("theme", "system"))
        self.palettes = PaletteModel(self.document)
        self.exports = ExportActions(self, self.document, self.palettes, self.preferences)
        self.canvas, self.banner = InteractiveCanvas(self.document, self.palettes), Banner()
        self.welcome, self.status = Welcome(self.choose_file, self.open), Status(self.canvas)
        self.segment_panel = SegmentPanel(self.document, self.palettes)
        self.palette_panel = PalettePanel(self.palettes, self.exports.export_palette)
        self.insight_panel = InsightPanel(self.document)
        self.batch = BatchDialog(self, self.document, self.palettes)
        self._lay_out()
        targets = Targets(
            document=self.document,
            palettes=self.palettes,
            preferences=self.preferences,
            canvas=self.canvas,
            exports=self.exports,
            docks=self.docks,
            choose_file=self.choose_file,
            open_file=self.open,
            paste=self.paste,
            show_batch=self.batch.show,
            escape=self.escape,
            set_theme=self.set_theme,
        )
        self.commands = Commands(self, targets)
        self.setWindowTitle("Segmenter[*]")
        self.setWindowIcon(app_icon())
        self.setAcceptDrops(True)

        self.document.picture_changed.connect(self._show_picture)
        self.document.failed.connect(lambda text: self.banner.say(text, problem=True))
        self.document.remarked.connect(self.banner.say)
        self.document.settings_changed.connect(self.banner.expire)
        self.palette_panel.swatches.pointed.connect(lambda swatch: self.canvas.adjust(lit_swatch=swatch))
        for signal in (self.exports.finished, self.palette_panel.copied):
            signal.connect(lambda text: self.status.showMessage(text, 4000))

    def _lay_out(self) -> None:
        self._pages, middle = QStackedWidget(), QWidget()
        self._pages.addWidget(self.welcome)
        column = QVBoxLayout(middle)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.banner)
        column.addWidget(self._pages, 1)
        self.setCentralWidget(middle)
        self.setStatusBar(self.status)
        self.setCorner(Qt.Corner.BottomLeftCorner, Area.LeftDockWidgetArea)
        self.setCorner(Qt.Corner.BottomRightCorner, Area.RightDockWidgetArea)
        self.docks: dict[str, QDockWidget] = {}
        for name, panel, area in (
            ("segments", _scrolling(self.segment_panel), Area.LeftDockWidgetArea),
            ("palette", _scrolling(self.palette_panel), Area.RightDockWidgetArea),
            ("insight", self.insight_panel, Area.BottomDockWidgetArea),
        ):
            self.docks[name] = dock = QDockWidget(name.capitalize())
            dock.setObjectName(name)
            dock.setWidget(panel)
            self.addDockWidget(area, dock)
            dock.hide()
        screen: Any = self.screen()
        self.resize(min(1440, screen.availableGeometry().width()), min(880, screen.availableGeometry().height() - 30))
        self.restoreGeometry(self.preferences.get("geometry", QByteArray()))

    def _show_picture(self) -> None:
        opened = self.document.opened
        assert opened
        if self._pages.currentWidget() is self.welcome:
            self._pages.addWidget(self.canvas)
            self._pages.removeWidget(self.welcome)
            if not self.restoreState(self.preferences.get("layout", QByteArray()), VERSION):
                self.docks["segments"].show()
                self.docks["palette"].show()
                self.resizeDocks([self.docks["segments"], self.docks["palette"]], [280, 280], Qt.Orientation.Horizontal)
        self.banner.hide()
        self.canvas.setFocus()
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] — Segmenter")
        if opened.picture.path:
            self.preferences.add_recent(opened.picture.path)

    def _may_discard(self) -> bool:
        question = f"Your edits to {self.document.name} have not been exported. Discard them?"
        return not self.document.has_unexported_edits or questions.confirm(self, question, "Discard")

    def open(self, source: Path | np.ndarray) -> None:
        if self._may_discard():
            self.document.open(source)

    def choose_file(self) -> None:
        start = next((path.parent for path in self.preferences.recent()), Path.home())
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in SUFFIXES)
        options = QFileDialog.Option.HideNameFilterDetails
        if name := QFileDialog.getOpenFileName(
            self, "Open an Image", str(start), f"Images ({patterns});;All files (*)", options=options
        )[0]:
            self.open(Path(name))

    def _take(self, mime: Any) -> None:
        path = _local_file(mime) if mime else None
        if path and path.suffix.lower() == ".json":
            self.exports.load_settings(path)
        elif path and path.suffix.lower() in SWATCH_SUFFIXES and self.palettes.palette:
            self.palettes.add_file(path)
        elif path:
            self.open(path)
        elif mime and mime.hasImage() and not (image := QImage(mime.imageData())).isNull():
            self.open(from_qimage(image))
        else:
            self.banner.say("There is no image to take. Copy a picture or an image file first.")

    def paste(self) -> None:
        clipboard: Any = QApplication.clipboard()
        self._take(clipboard.mimeData())

    def dragEnterEvent(self, event: Any) -> None:
        if _local_file(event.mimeData()) or event.mimeData().hasImage():
            event.acceptProposedAction()

    def dropEvent(self, event: Any) -> None:
        self._take(event.mimeData())

    def escape(self) -> None:
        if self.palettes.picking:
            self.palettes.set_picking(False)
        elif any(worker.busy for worker in self.document.workers):
            self.document.cancel()
        else:
            self.document.select(())
            self.banner.hide()

    def set_theme(self, name: str) -> None:
        self.preferences.put("theme", name)
        apply_theme(name)

    def changeEvent(self, event: Any) -> None:
        """A widget with a style sheet keeps the old theme's colours until the sheet is set again."""
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            for widget in self.findChildren(QWidget):
                if widget.styleSheet():
                    widget.setStyleSheet(widget.styleSheet())

    def show_fault(self, kind: type[BaseException], error: BaseException, trace: Any) -> None:
        traceback.print_exception(kind, error, trace)
        self.banner.say(f"Something went wrong ({reason(error)}). Export your work to be safe.", problem=True)

    def shut_down(self, seconds: float) -> bool:
        """Stop all background work. Say whether it ended in time."""
        deadline = time.monotonic() + seconds
        ended = [worker.stop(deadline) for worker in (*self.document.workers, self.batch.worker)]
        return all(ended)

    def closeEvent(self, event: Any) -> None:
        busy = self.exports.worker.busy or self.batch.worker.busy
        saving = busy and not questions.confirm(self, "Files are still being written. Quit?", "Quit")
        if saving or not self._may_discard():
            event.ignore()
            return
        self.document.cancel()
        self.batch.reject()
        self.status.stop_listening()
        self.preferences.put("geometry", self.saveGeometry())
        if self.document.opened:
            self.preferences.put("layout", self.saveState(VERSION))
