"""The top of HMAC's dendrogram, and the density along the ridgeline between two of its clusters."""

from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QSignalBlocker, Qt
from PyQt6.QtGui import QColor

from segmenter.errors import counted
from segmenter.gui import fields, widgets
from segmenter.gui.models.document import Document
from segmenter.gui.plots.page import ACCENT, Chart, Page, ink
from segmenter.gui.plots.tree_top import TreeTop, telling_pair, tree_top
from segmenter.imaging.color.cielab import to_rgb
from segmenter.modes.clustering import seek
from segmenter.modes.hierarchy import Hierarchy, Level
from segmenter.result import Segmentation, origin_of
from segmenter.settings.methods import METHOD_OPTIONS, METHODS
from segmenter.styles.analysis import FeatureModes

MOST_LISTED = 60
MOST_LEAVES = 12
"""Each has a number under it, and more would not fit."""
MOST_LEVELS = int(METHOD_OPTIONS["levels"].high)
CHIP_HEIGHT, CHIP_WIDTH = 0.12, 0.85
"""As shares of the tree's height, and of the space for a leaf."""
LEVEL_TICKS = 6


class Dendrogram(NamedTuple):
    hierarchy: Hierarchy
    top: TreeTop
    leaves: np.ndarray  # their colours, from left to right
    bandwidths_needed: list[int]  # for each level of the whole tree, the option `levels` that reaches it
    colors: np.ndarray  # of the final clusters
    pair: tuple[int, int]  # whose ridgeline is drawn at first


def _whole_tree(hierarchy: Hierarchy, modes: FeatureModes, method: str) -> tuple[Level, ...]:
    """Go on climbing at wider bandwidths. Regions stop at the third, where hundreds of branches have yet to meet."""
    if len(hierarchy.levels[-1].modes) == 1:
        return hierarchy.levels
    options = modes.options | {"levels": MOST_LEVELS, "level": MOST_LEVELS}
    return (seek(modes.cloud, modes.cells.weights, method, options).hierarchy or hierarchy).levels


def gather(result: Segmentation) -> Dendrogram | None:
    modes = origin_of(result).analysis.modes
    if modes is None or modes.clusters.hierarchy is None:
        return None
    clusters, hierarchy = modes.clusters, modes.clusters.hierarchy
    levels = _whole_tree(hierarchy, modes, result.settings.method)
    top = tree_top(levels, modes.cells.weights, MOST_LEAVES)
    needed = [1 + round((level.scale - 1) / modes.options["growth"]) for level in levels]
    hierarchy.ridgeline(0, 0)  # Compiles here, so that the interface thread may call it.
    listed = clusters.modes[:MOST_LISTED]
    pair = telling_pair(hierarchy, listed / modes.cloud.bandwidth, clusters.weights)
    return Dendrogram(hierarchy, top, to_rgb(top.means[:, 2:]), needed, to_rgb(listed[:, 2:]), pair)


class Plot(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(f"Choose the method {METHODS['hmac'].label} to see its levels and ridgelines.")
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
        needed = self.data.bandwidths_needed
        level = min(max(round(point.y()), 1), len(needed))
        further = {"levels": needed[level - 1]} if level > len(self.data.hierarchy.levels) else {}
        self._document.change(level=level, segments=None, **further)

    def draw(self) -> None:
        self._draw_tree()
        for chosen, end in zip(self.data.pair, self.ends, strict=True):
            with QSignalBlocker(end):
                end.clear()
                for cluster, color in enumerate(self.data.colors.tolist()):
                    end.addItem(widgets.color_icon(QColor(*color)), str(cluster + 1), cluster)
                end.setCurrentIndex(chosen)
        self._draw_ridge()

    def _draw_tree(self) -> None:
        hierarchy, top, leaves = self.data.hierarchy, self.data.top, self.data.leaves
        total, height = len(hierarchy.levels[0].modes), len(self.data.bandwidths_needed)
        held = f"{total:,}" if top.folded.sum() == total else f"{top.folded.sum():,} of {total:,}"
        is_folded = total > len(leaves)
        self.tree.start(f"Modes in each branch, {held} in all" if is_folded else counted(total, "mode"), "Level")
        numbers = [(place, f"{count:,}") for place, count in enumerate(top.folded.tolist())]
        self.tree.getAxis("bottom").setTicks([numbers if is_folded else []])
        ticked = range(1, height + 1, 1 + height // LEVEL_TICKS)
        self.tree.getAxis("left").setTicks([[(level, str(level)) for level in ticked]])
        self.tree.plot(top.lines[:, 0], top.lines[:, 1], connect="pairs", pen=pg.mkPen(ink()))
        chips = pg.BarGraphItem(
            x=np.arange(len(leaves)),
            width=CHIP_WIDTH,
            y0=-CHIP_HEIGHT * height,
            y1=0,
            pen=pg.mkPen(ink()),
            brushes=[pg.mkBrush(color) for color in leaves.tolist()],
        )
        self.tree.addItem(chips)
        self.tree.addLine(y=hierarchy.level, pen=pg.mkPen(ACCENT, width=2, style=Qt.PenStyle.DashLine))

    def _draw_ridge(self) -> None:
        points, heights = self.data.hierarchy.ridgeline(*(end.currentData() for end in self.ends))
        self.ridge.start(f"Along the ridgeline; separability {1 - heights.min() / heights[0]:.2f}", "Density")
        brushes = [pg.mkBrush(color) for color in to_rgb(points[:, 2:]).tolist()]
        along = np.linspace(0, 1, len(heights))
        self.ridge.plot(
            along, heights, pen=pg.mkPen(ink()), symbol="o", symbolSize=9, symbolBrush=brushes, symbolPen=ink()
        )
        self.ridge.setYRange(0, 1)
