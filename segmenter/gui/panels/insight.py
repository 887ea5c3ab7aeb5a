"""The insight panel. Its plots load only once it is first shown."""

import importlib
from typing import Any

from PyQt6.QtCore import QEvent, QSize
from PyQt6.QtWidgets import QTabWidget

from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import work

PLOTS = {
    "features": "Feature space",
    "hierarchy": "Hierarchy",
    "bandwidths": "Tolerance",
    "tones": "Tones",
}
"""The title of each module in `plots`."""


class InsightPanel(QTabWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._worker = document.activity.new_worker()
        self._drawn: Any = None
        self._data: dict[str, Any] = {}
        self.plots: dict[str, Any] = {}
        self.setAccessibleName("Insight")
        self.setDocumentMode(True)
        document.result_changed.connect(self._refresh)

    def sizeHint(self) -> QSize:
        return QSize(600, 290)

    def showEvent(self, event: Any) -> None:
        self._refresh()

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and getattr(self, "_data", None):
            self._draw(self._data)

    def _refresh(self) -> None:
        document = self._document
        alike = document.result and document.analysed and document.analysed.settings.style == document.settings.style
        result = document.analysed if alike else None
        if not result:
            self._worker.cancel()
            self._drawn = None
            self._draw(dict.fromkeys(PLOTS if self.isVisible() and document.opened else self.plots))
        elif self.isVisible() and work.plotted_part(result) is not self._drawn:

            def gather() -> dict[str, Any]:
                return {name: importlib.import_module(f"segmenter.gui.plots.{name}").gather(result) for name in PLOTS}

            def done(data: dict[str, Any]) -> None:
                self._drawn = work.plotted_part(result)
                self._draw(data)
                filled = [plot for plot in self.plots.values() if plot.data is not None]
                if filled and self.currentWidget() not in filled:
                    self.setCurrentWidget(filled[0])

            importlib.import_module("pyqtgraph")  # It makes Qt objects as it loads, so it must do that on this thread.
            self._worker.submit("Plotting", gather, done)

    def _lack(self) -> str:
        """Say why there is nothing to plot at all, if that is so."""
        if self._drawn is not None:
            return ""
        if self._document.result:
            return self._document.worded("These segments come from a project. Change a setting to find them again.")
        return "There are no segments yet. Insight plots how those of Regions, Flat art or a Value study came about."

    def _draw(self, data: dict[str, Any]) -> None:
        self._data = data
        for name, values in data.items():
            if name not in self.plots:
                self.plots[name] = importlib.import_module(f"segmenter.gui.plots.{name}").Plot(self._document)
                self.addTab(self.plots[name], PLOTS[name])
            self.plots[name].show_data(values, self._lack())
