"""The palette of the document's picture, or of a part of it."""

from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.gui.models.document import Document, jobs
from segmenter.settings.palette import USUAL_COLORS, make_palette_settings

if TYPE_CHECKING:
    from segmenter.palette.swatches import Palette

SOURCES = {"whole": "Whole image", "selection": "Selected segments", "rectangle": "A rectangle"}


class PaletteModel(QObject):
    changed = pyqtSignal()

    def __init__(self, document: Document) -> None:
        QObject.__init__(self, document)
        self.settings = make_palette_settings({"colors": USUAL_COLORS})
        self.source = "whole"
        self.rect: tuple[int, int, int, int] | None = None
        self.palette: Palette | None = None
        self.labels: np.ndarray | None = None
        """The swatch of each pixel, from 1. It follows the palette after a moment."""
        self.hint = ""
        self._document, self._worker, self._waiting = document, document.new_worker(), False
        self._worker.failed.disconnect()
        self._worker.failed.connect(self._clear)
        document.picture_changed.connect(self._await_segments)
        document.activity_changed.connect(self._start_when_idle)
        document.selection_changed.connect(lambda: self._refresh() if self.source == "selection" else None)

    def change(self, **values: Any) -> None:
        self.settings = make_palette_settings(vars(self.settings) | values)
        self._refresh()

    def take_from(self, source: str, rect: tuple[int, int, int, int] | None = None) -> None:
        self.source, self.rect = source, rect
        self._refresh()

    def _await_segments(self) -> None:
        """The first segmentation gets the processor to itself."""
        self.source, self.rect = "whole", None
        self._clear("")
        self._waiting = True

    def _start_when_idle(self) -> None:
        if self._waiting and self._document.result:
            self._refresh()

    def _clear(self, hint: str) -> None:
        self._waiting, self.palette, self.labels, self.hint = False, None, None, hint
        self._worker.cancel()
        self.changed.emit()

    def _refresh(self) -> None:
        document, settings, rect, self._waiting = self._document, self.settings, self.rect, False
        selection = document.selection if self.source == "selection" else None
        if not document.opened:
            self._clear("")
        elif selection is not None and not selection:
            self._clear("Click a segment in the picture. Shift-click adds more.")
        elif self.source == "rectangle" and not rect:
            self._clear("Drag a rectangle on the picture.")
        else:
            picture, result = document.opened.picture, document.result

            def find() -> "Palette":
                return jobs().palette(
                    picture, settings, jobs().selection_mask(result, selection) if selection else None, rect
                )

            def take(palette: "Palette") -> None:
                self.palette, self.labels, self.hint = palette, None, " ".join(palette.notes)
                self._worker.submit("Mapping the palette", lambda: palette.label_map(picture).astype(np.uint16), locate)
                self.changed.emit()

            def locate(labels: np.ndarray) -> None:
                self.labels = labels
                self.changed.emit()

            self._worker.submit("Finding the palette", find, take)
            self.changed.emit()
