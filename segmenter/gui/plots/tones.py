"""The histogram of lightness, with its density, modes and cuts."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import Qt

from segmenter.gui.models.document import Document
from segmenter.gui.plots.page import ACCENT, Chart, Page, ink
from segmenter.result import Segmentation, origin_of
from segmenter.styles.tones import ToneBands

LIGHTNESS = np.linspace(0, 100, 401)
EDGES = np.linspace(-1, 101, 52)


class Tones(NamedTuple):
    bars: np.ndarray
    density: np.ndarray
    modes: np.ndarray
    heights: np.ndarray
    cuts: np.ndarray


def gather(result: Segmentation) -> Tones | None:
    bands = origin_of(result).analysis.tree
    if not isinstance(bands, ToneBands):
        return None
    line = bands.line
    bandwidth = bands.bandwidth(result.settings.segments or result.count)
    modes = line.modes_and_antimodes(bandwidth)[0]
    cuts = bands.cuts_of(origin_of(result).groups)
    bars, _ = np.histogram(line.values, EDGES, weights=line.shares, density=True)
    return Tones(bars, bands.density(LIGHTNESS, bandwidth), modes, bands.density(modes, bandwidth), cuts)


class Plot(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Take up the value study to see where the histogram is cut.")
        self.chart = Chart("Histogram of lightness")
        self.column.addWidget(self.chart)

    def draw(self) -> None:
        self.chart.start("Lightness. Dots are modes, and dashes are cuts.", "Share")
        self.chart.addItem(
            pg.BarGraphItem(x0=EDGES[:-1], x1=EDGES[1:], height=self.data.bars, brush="#88888877", pen=pg.mkPen(None))
        )
        self.chart.plot(LIGHTNESS, self.data.density, pen=pg.mkPen(ink(), width=2))
        self.chart.plot(self.data.modes, self.data.heights, pen=None, symbol="o", symbolBrush=ACCENT, symbolPen=ink())
        for cut in self.data.cuts:
            self.chart.addLine(x=cut, pen=pg.mkPen(ACCENT, width=2, style=Qt.PenStyle.DashLine))
