"""HMAC's dendrogram, and the density along the ridgeline between two of its clusters."""

import itertools
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QSignalBlocker, Qt
from PyQt6.QtGui import QColor

from segmenter.gui import fields, widgets
from segmenter.gui.models.document import Document
from segmenter.gui.plots.page import ACCENT, Chart, Page, ink
from segmenter.imaging.color.cielab import to_rgb
from segmenter.modes.hierarchy import Hierarchy
from segmenter.result import Segmentation, origin_of
from segmenter.runtime.arrays import first_of_each, renumbered

MOST_LISTED = 60
MOST_LEAVES = 50
"""More could not be told apart. Those under the largest branches are drawn."""


class Dendrogram(NamedTuple):
    hierarchy: Hierarchy
    lines: np.ndarray  # (2 * segments, 2): pairs of ends
    leaves: np.ndarray  # their colours, from left to right
    colors: np.ndarray  # of the final clusters


def gather(result: Segmentation) -> Dendrogram | None:
    modes = origin_of(result).analysis.modes
    clusters = modes.clusters if modes else None
    if clusters is None or clusters.hierarchy is None:
        return None
    levels = clusters.hierarchy.levels
    members = first_of_each(levels[0].labels)
    order = np.lexsort([level.labels[members] for level in levels])[:MOST_LEAVES]
    ancestors = [renumbered(level.labels[members[order]]) for level in levels]
    places = [np.bincount(labels, np.arange(len(labels))) / np.bincount(labels) for labels in ancestors]
    lines = [(x, y) for x in places[0] for y in (0.5, 1)]
    for height, (below, above) in enumerate(itertools.pairwise(ancestors), 1):
        for child, parent in sorted(set(zip(below, above, strict=True))):
            x, joint = places[height - 1][child], places[height][parent]
            lines += [(x, height), (x, height + 1), (x, height + 1), (joint, height + 1)]
    clusters.hierarchy.ridgeline(0, 0)  # Compiles here, so that the interface thread may call it.
    colors = to_rgb(clusters.modes[:MOST_LISTED, 2:])
    return Dendrogram(clusters.hierarchy, np.array(lines), to_rgb(levels[0].modes[order, 2:]), colors)


class Plot(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Choose the method Hierarchical (HMAC) to see its levels and ridgelines.")
        self._document = document
        self.tree = Chart("Dendrogram", self.pick_level)
        self.ridge = Chart("Density along the ridgeline")
        self.ends = [fields.Dropdown(f"Ridgeline {end}", "A cluster, by size", {}) for end in ("start", "end")]
        for end in self.ends:
            end.setMinimumContentsLength(3)
            end.edited.connect(lambda _: self._draw_ridge())
        hint = widgets.text_label("Click the tree to pick a level.", faint=True, wrap=False)
        self.column.addWidget(widgets.row(hint, None, widgets.text_label("Ridgeline between", wrap=False), *self.ends))
        self.column.addWidget(widgets.row(self.tree, self.ridge))

    def pick_level(self, point: QPointF) -> None:
        self._document.change(level=min(max(round(point.y()), 1), len(self.data.hierarchy.levels)), segments=None)

    def draw(self) -> None:
        hierarchy, lines, leaves, colors = self.data
        total = len(hierarchy.levels[0].modes)
        self.tree.start(f"The first {len(leaves)} of {total} leaves" if total > len(leaves) else "Leaves", "Level")
        self.tree.getAxis("bottom").setTicks([[]])
        self.tree.getAxis("left").setTickSpacing(1 + len(hierarchy.levels) // 8, 1000)
        self.tree.plot(lines[:, 0], lines[:, 1], connect="pairs", pen=pg.mkPen(ink()))
        brushes = [pg.mkBrush(color) for color in leaves.tolist()]
        self.tree.addItem(
            pg.BarGraphItem(
                x=np.arange(len(leaves)),
                width=1,
                y0=0.5 - 0.08 * len(hierarchy.levels),
                y1=0.5,
                pen=pg.mkPen(None),
                brushes=brushes,
            )
        )
        self.tree.addLine(y=hierarchy.level, pen=pg.mkPen(ACCENT, width=2, style=Qt.PenStyle.DashLine))
        for default, end in enumerate(self.ends):
            with QSignalBlocker(end):
                end.clear()
                for cluster, color in enumerate(colors.tolist()):
                    end.addItem(widgets.color_icon(QColor(*color)), str(cluster + 1), cluster)
                end.setCurrentIndex(min(default, len(colors) - 1))
        self._draw_ridge()

    def _draw_ridge(self) -> None:
        points, heights = self.data.hierarchy.ridgeline(*(end.currentData() for end in self.ends))
        self.ridge.start(f"Along the ridgeline; separability {1 - heights.min() / heights[0]:.2f}", "Density")
        brushes = [pg.mkBrush(color) for color in to_rgb(points[:, 2:]).tolist()]
        along = np.linspace(0, 1, len(heights))
        self.ridge.plot(
            along, heights, pen=pg.mkPen(ink()), symbol="o", symbolSize=9, symbolBrush=brushes, symbolPen=ink()
        )
        self.ridge.setYRange(0, 1)
