"""The feature space as a scatter in the pixels' own colours, with the modes and some paths to them."""

import dataclasses
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg

from segmenter.gui import fields, widgets
from segmenter.gui.models.document import Document
from segmenter.gui.plots.page import Chart, Page, ink
from segmenter.imaging.color.cielab import to_rgb
from segmenter.modes.clustering import seek
from segmenter.modes.projection import discriminant_plane
from segmenter.result import Segmentation, origin_of
from segmenter.settings.methods import METHODS
from segmenter.settings.styles import POSTER_BANDWIDTHS, STYLES
from segmenter.styles.analysis import FeatureModes

AXES = {0: "Left to right", 1: "Top to bottom", 2: "Lightness", 3: "Green to red", 4: "Blue to yellow"}
POINTS, MODES, PATHS = 1500, 40, 30


class Features(NamedTuple):
    points: np.ndarray
    modes: np.ndarray
    paths: np.ndarray  # one after another, with a row of NaN between
    plane: np.ndarray  # (5, 2): takes features to where their clusters look most apart


def _plane(result: Segmentation, found: FeatureModes, chosen: np.ndarray) -> np.ndarray:
    """The modes of regions are a thousand superpixels. There the regions count instead, with a poster's reach."""
    points, weights = found.cells.points[chosen], np.sqrt(found.cells.weights[chosen])
    labels, bandwidth = found.clusters.labels[chosen], found.cloud.bandwidth.copy()
    if STYLES[result.settings.style].merges_superpixels:
        height, width = result.labels.shape
        x, y = np.minimum(points[:, :2] * max(height, width), (width - 1, height - 1)).astype(int).T
        labels = result.labels[y, x]
        bandwidth[:2] = np.maximum(bandwidth[:2], POSTER_BANDWIDTHS.spatial)
    return discriminant_plane(points / bandwidth, weights, labels) / bandwidth[:, None]


def gather(result: Segmentation) -> Features | None:
    found, method = origin_of(result).analysis.modes, result.settings.method
    if found is None:
        return None
    chances = np.sqrt(found.cells.weights)
    count = min(POINTS, len(chances))
    chosen = np.random.default_rng(0).choice(len(chances), count, replace=False, p=chances / chances.sum())
    cloud = dataclasses.replace(found.cloud, traced=chosen[:PATHS])
    if METHODS[method].every_pixel:
        from segmenter.modes.methods.exact import trajectories

        paths = [cloud.restore(path) for path in trajectories(cloud, **found.options)]
    else:
        paths = list(seek(cloud, found.cells.weights, method, found.options).trajectories)
    gap = np.full((1, 5), np.nan)
    return Features(
        found.cells.points[chosen],
        found.clusters.modes[:MODES],
        np.vstack([one for path in paths for one in (path, gap)]),
        _plane(result, found, chosen),
    )


def _brushes(features: np.ndarray) -> list[object]:
    """Colours are rounded a little, since the scatter renders a sprite for each distinct brush."""
    colors = list(map(tuple, (to_rgb(features[:, 2:]) | 7).tolist()))
    brushes = {color: pg.mkBrush(color) for color in set(colors)}
    return [brushes[color] for color in colors]


class Plot(Page):
    def __init__(self, document: Document) -> None:
        super().__init__("Choose the Regions or Poster style to see the feature space.")
        self.chart = Chart("Feature space")
        self.across, self.up = (
            fields.Dropdown(f"{name} axis", "What this axis shows", AXES) for name in ("Horizontal", "Vertical")
        )
        self.paths = fields.Switch("Paths", "Show how some points climb to their modes")
        self.apart = fields.Switch("Clusters apart", "Look from where the largest clusters overlap least")
        for control, value in ((self.across, 4), (self.up, 2), (self.paths, True), (self.apart, False)):
            control.show_value(value)
            control.edited.connect(lambda _: self.draw())
        for choice in (self.across, self.up):
            choice.setMinimumContentsLength(11)
        hint = widgets.text_label("Rings mark the largest modes.", faint=True, wrap=False)
        self.column.addWidget(
            widgets.row(
                self.up, widgets.text_label("against", wrap=False), self.across, self.apart, self.paths, None, hint
            )
        )
        self.column.addWidget(self.chart)

    def draw(self) -> None:
        points, modes, paths, plane = self.data
        axes = [self.across.currentData(), self.up.currentData()]
        apart = self.apart.isChecked()
        for choice in (self.across, self.up):
            choice.setEnabled(not apart)
        view = plane if apart else np.eye(len(AXES))[:, axes]
        self.chart.start(*(("Most apart", "Next most") if apart else map(AXES.__getitem__, axes)))
        self.chart.invertY(axes[1] == 1 and not apart)
        self.chart.addItem(pg.ScatterPlotItem(pos=points @ view, size=6, pen=None, brush=_brushes(points)))
        if self.paths.isChecked():
            self.chart.plot(*(paths @ view).T, pen=pg.mkPen(ink()), connect="finite", antialias=True)
        ring = pg.mkPen(ink(), width=2)
        self.chart.addItem(pg.ScatterPlotItem(pos=modes @ view, size=13, pen=ring, brush=_brushes(modes)))
