"""How far a method groups pixels as exact mean shift does.

Exact mean shift from every pixel takes minutes. So only a sample of pixels climbs, on the density of all of them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, eye_array, hstack
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from segmenter.features.cells import gather_cells
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.halftones import as_seen
from segmenter.imaging.pyramid import opacity, sample, spread
from segmenter.modes.climbing import climb, distinct_modes
from segmenter.modes.cloud import Cloud, make_cloud
from segmenter.modes.density import estimate
from segmenter.settings.methods import METHOD_OPTIONS
from segmenter.settings.styles import Style
from segmenter.styles.analysis import BOUNDLESS, EXACT_COLOR_CELL, EXACT_REACH, Analysis
from segmenter.styles.poster import SAMPLE_PIXELS

SEED = 0
MOST_STEPS = METHOD_OPTIONS["max_iterations"].default
FEWEST_SAMPLED, MOST_SAMPLED = 300, 5000
PAIRS_IN_A_STEP = 4e7
"""Of a sampled pixel and a point within its reach. A short reach gives many modes, and affords the sample they need."""


class Reference(NamedTuple):
    """Sampled pixels of the copy on which a style seeks modes, and the basin of each."""

    rows: np.ndarray
    columns: np.ndarray
    basins: np.ndarray


def exact_basins(cloud: Cloud, starts: np.ndarray, most_steps: int = MOST_STEPS) -> np.ndarray:
    """Number the modes to which the points at the indices `starts` climb, on the density of the whole cloud."""
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    ends, _ = climb(density, cloud.points[starts], most_steps)
    return distinct_modes(density, ends, most_steps).groups


def matched_share(labels: np.ndarray, basins: np.ndarray) -> float:
    """Pair clusters with basins one to one, as well as can be. Return the share of points that lie in a pair."""
    rows, columns = (np.unique(one, return_inverse=True)[1].astype(np.int32) for one in (basins, labels))
    shared = coo_array((np.ones(len(rows)), (rows, columns))).tocsr()
    # The solver must pair every basin, and takes no weight of 0. So each gets a spare partner, and all weights 1 more.
    shared.data += 1
    weights = hstack([shared, eye_array(shared.shape[0])], format="csr")
    paired = min_weight_full_bipartite_matching(weights, maximize=True)
    return float((weights[paired] - 1).sum()) / len(rows)


def _clustered_pixels(analysis: Analysis) -> tuple[np.ndarray, np.ndarray]:
    """Return the CIELAB colours and the opacity of the copy on which the style sought its modes."""
    if features := analysis.features:
        return features.colors.blurred, opacity(features.picture)
    small = sample(as_seen(analysis.picture), SAMPLE_PIXELS)
    return lab_rows(small.rgb), opacity(small)


def reference_for(analysis: Analysis) -> Reference:
    """It depends on the picture, the style and the bandwidths, and not on the analysis's method."""
    assert analysis.modes
    spatial, color = analysis.modes.spatial_bandwidth, analysis.modes.range_bandwidth
    cells = gather_cells(*_clustered_pixels(analysis), spatial if spatial == math.inf else 0, EXACT_COLOR_CELL)
    bandwidth = np.array([min(spatial, BOUNDLESS)] * 2 + [color] * 3)
    cloud = make_cloud(cells.points, cells.weights, np.sqrt(bandwidth**2 + cells.hidden_variance), reach=EXACT_REACH)

    within_reach = len(cells.weights) * min(1.0, 2 * EXACT_REACH * spatial) ** 2
    affordable = int(np.clip(PAIRS_IN_A_STEP / within_reach, FEWEST_SAMPLED, MOST_SAMPLED))
    visible = np.flatnonzero(cells.index >= 0)
    chosen = np.sort(np.random.default_rng(SEED).choice(visible, min(affordable, len(visible)), replace=False))
    rows, columns = np.divmod(chosen, cells.index.shape[1])
    return Reference(rows, columns, exact_basins(cloud, cells.index[rows, columns]))


def agreement(analysis: Analysis, style: Style, reference: Reference) -> float:
    """Judge the method's own clusters, before any are merged or smoothed."""
    modes = analysis.modes
    assert modes
    if style.modes_are_segments and modes.cell_size:
        # A poster labels each pixel anew by its own features, which is finer than its cell's label.
        down, across = map(spread, analysis.superpixels.shape, modes.cells.index.shape)
        labels = analysis.superpixels[down[reference.rows], across[reference.columns]]
    else:
        labels = modes.pixel_labels()[reference.rows, reference.columns]
    return matched_share(labels, reference.basins)
