"""What every style returns, and the step that they share: from pixels to the modes of their features."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from segmenter.emphasis.maps import Emphasis
from segmenter.features.cells import Cells, gather_cells
from segmenter.features.picture import Features
from segmenter.imaging.picture import Picture
from segmenter.labels.components import relabel
from segmenter.modes.cloud import Cloud, make_cloud
from segmenter.modes.clustering import Clustering, seek
from segmenter.runtime.threads import meanwhile
from segmenter.settings.methods import METHOD_OPTIONS, METHODS
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import Settings
from segmenter.settings.styles import STYLES
from segmenter.styles import true_modes

EXACT_REACH = 5.0
PAIRS_POWER = 7
"""Pairs of cells within reach fall as about this power of the cells' size."""
TOO_MANY, TOO_FEW = 1.5, 0.7
"""In budgets of pairs."""
NEARBY_SHARE = 8
"""Times the square of the reach in long sides, this is about the share of all pairs of cells that lie within reach."""
EXACT_COLOR_CELL = 0.001
"""In CIELAB units: only equal colours share such a cell."""
BOUNDLESS = 1e9
"""A spatial bandwidth that drops position as well as an infinite one does, and can be multiplied back."""


@dataclass(frozen=True, eq=False)
class FeatureModes:
    """An image's cells, and their clusters."""

    cells: Cells
    cloud: Cloud
    options: dict[str, Any]
    clusters: Clustering
    spatial_bandwidth: float
    range_bandwidth: float
    cell_size: float
    """In bandwidths; 0 where each pixel is its own point."""

    def pixel_labels(self) -> np.ndarray:
        """Return each working pixel's cluster from 1, or 0 where it is transparent."""
        return relabel(self.cells.index + 1, np.append(0, self.clusters.labels + 1))


class Cuttable(Protocol):
    """What groups superpixels into any number of segments; see `regions.tree.Tree`."""

    @property
    def leaves(self) -> int: ...
    @property
    def natural(self) -> int: ...
    def groups(self, segments: int) -> np.ndarray: ...
    def halves(self, members: np.ndarray) -> np.ndarray: ...


class Paints(NamedTuple):
    """The user's own palette, by which segments are numbered."""

    palette: tuple[Named, ...]
    numbers: np.ndarray  # of each superpixel's paint, from 1


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that is needed to cut a picture into any number of segments. Row 0 of each table is the transparent part."""

    picture: Picture
    superpixels: np.ndarray
    """int32 (H, W) at full size: the finest segmentation, from 1."""
    areas: np.ndarray
    colors: np.ndarray
    """uint8 (superpixels + 1, 3)."""
    tree: Cuttable
    modes: FeatureModes | None
    most_served: float = math.inf
    """Asking for any number of segments up to this would have given this very analysis."""
    paints: Paints | None = None
    seen_colors: np.ndarray | None = None
    """As `colors`: what the picture shows where each superpixel lies, if that is painted in another colour."""
    emphasis: Emphasis | None = None
    """In the shapes style: where its detail was spent, if it was asked for and the picture is no flat artwork."""
    features: Features | None = None
    """In the regions style: those of the picture as it was segmented, which other jobs share."""


class CellBudget(NamedTuple):
    """How finely a style looks at feature space. Lengths are in bandwidths."""

    usual_cell: float
    finest_cell: float
    reach: float
    pairs: float  # about so many pairs of cells in a step, so that no bandwidth makes the work explode


def _cells(lab: np.ndarray, alpha: np.ndarray, spatial: float, color: float, budget: CellBudget) -> tuple[Cells, float]:
    """Return the finest cells that the budget of pairs allows, and their size."""
    size = budget.usual_cell
    while True:
        cells = gather_cells(lab, alpha, size * spatial, size * color)
        excess = len(cells.weights) ** 2 * min(1.0, NEARBY_SHARE * (budget.reach * spatial) ** 2) / budget.pairs
        if excess > TOO_MANY:
            size *= min(excess ** (1 / PAIRS_POWER), 2)
        elif excess < TOO_FEW and size == budget.usual_cell > budget.finest_cell:
            size = max(size * excess ** (1 / PAIRS_POWER), budget.finest_cell)
        else:
            return cells, size


def find_modes(
    lab: np.ndarray, alpha: np.ndarray, settings: Settings, spatial: float, color: float, budget: CellBudget
) -> FeatureModes:
    """Cluster the pixels at a spatial and a range bandwidth."""
    method, style = METHODS[settings.method], STYLES[settings.style]
    if method.every_pixel:
        cells = gather_cells(lab, alpha, spatial if spatial == math.inf else 0, EXACT_COLOR_CELL)
        cell = 0.0
        reach = EXACT_REACH
    else:
        cells, cell = _cells(lab, alpha, spatial, color, budget)
        reach = budget.reach
    bandwidth = np.array([min(spatial, BOUNDLESS)] * 2 + [color] * 3)
    checking = style.modes_are_segments and method.finds_basins and 0 < cell <= true_modes.COARSEST_CELL
    # A centroid hides the spread within its cell, so the kernel makes it up.
    hidden = cells.hidden_variance * (true_modes.HIDDEN_SHARE if checking else 1)
    cloud = make_cloud(cells.points, cells.weights, np.sqrt(bandwidth**2 + hidden), reach=reach)
    cloud = dataclasses.replace(cloud, unit_weight=1.0)  # Options that count points count average cells.
    options = dict(settings.options)
    if style.modes_are_segments and options.get("clusters", 0) is None and settings.segments:
        options["clusters"] = min(settings.segments, int(METHOD_OPTIONS["clusters"].high))
    if checking:
        with meanwhile(lambda: true_modes.fine_density(lab, alpha, bandwidth, reach)) as fine:
            clusters = true_modes.checked(seek(cloud, cells.weights, settings.method, options), *fine())
    else:
        clusters = seek(cloud, cells.weights, settings.method, options)
    return FeatureModes(cells, cloud, options, clusters, spatial, color, cell)
