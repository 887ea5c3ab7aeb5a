"""The criteria behind an automatic colour tolerance."""

import math

import pyqtgraph as pg
from PyQt6.QtCore import QPointF, Qt

from segmenter.gui import widgets
from segmenter.gui.models.document import Document
from segmenter.gui.plots.page import ACCENT, Chart, Page, ink
from segmenter.modes.bandwidths import BandwidthChoice
from segmenter.modes.criteria import CRITERIA, standardised
from segmenter.result import Segmentation, origin_of
from segmenter.settings.segmentation import RANGE_BANDWIDTH
from segmenter.styles.auto_bandwidth import automatic_bandwidth, choose_bandwidth

CROWDED = 8
"""Of so many bandwidths, only every second is named on the axis."""
CURVES = {
    "f_statistic": ("F statistic", "#3d8fd9"),
    "silhouette": ("Silhouette", "#3aa65c"),
    "mode_distance": ("Mode to centroid", "#b06ad1"),
    "concentration": ("Concentration", "#c9a227"),
    "iterations": ("Steps", "#d9576b"),
}


def gather(result: Segmentation) -> tuple[BandwidthChoice, float, float] | None:
    """Return the sweep, what "auto" chooses, and the bandwidth in use."""
    picture, settings = origin_of(result).picture, result.settings
    if result.range_bandwidth is None:
        return None
    return choose_bandwidth(picture, settings.method), automatic_bandwidth(picture, settings), result.range_bandwidth


class Plot(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Only regions and posters have a colour tolerance.")
        self._document = document
        self.chart = Chart("Bandwidth criteria", self.pick)
        self.chart.setLogMode(x=True)
        keys = [widgets.text_label(label, wrap=False) for label, _ in CURVES.values()]
        for key, (_, color) in zip(keys, CURVES.values(), strict=True):
            key.setStyleSheet(f"color: {color}")
        self.column.addWidget(widgets.row(widgets.text_label("Mean of", wrap=False), *keys, None))
        self.column.addWidget(self.chart)

    def pick(self, point: QPointF) -> None:
        self._document.change(range_bandwidth=max(RANGE_BANDWIDTH.low, round(10 ** point.x(), 1)))

    def draw(self) -> None:
        choice, automatic, present = self.data
        self.chart.start("Colour tolerance (click to pick), and the colours that it finds", "Better →")
        for name, (_, color) in CURVES.items():
            self.chart.plot(
                choice.bandwidths, CRITERIA[name] * standardised(choice.criteria[name]), pen=pg.mkPen(color)
            )
        mean = choice.score / len(CURVES)
        self.chart.plot(choice.bandwidths, mean, pen=pg.mkPen(ink(), width=3))
        there = mean[abs(choice.bandwidths - automatic).argmin()]
        self.chart.plot([automatic], [there], symbol="o", symbolBrush=ACCENT, symbolPen=ink())
        self.chart.addLine(x=math.log10(present), pen=pg.mkPen(ACCENT, width=2, style=Qt.PenStyle.DashLine))
        ticks = [
            (math.log10(one), f"{one:.1f} ({count})")
            for one, count in zip(choice.bandwidths, choice.counts, strict=True)
        ]
        self.chart.getAxis("bottom").setTicks([ticks[:: 1 + len(ticks) // CROWDED]])
