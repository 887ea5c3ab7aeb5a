"""Choose the range bandwidth for a picture, from its colours alone."""

import math

import numpy as np

from segmenter.imaging.color import image_to_lab
from segmenter.imaging.features import gather_cells
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity, sample
from segmenter.modes.bandwidths import BandwidthChoice, sweep
from segmenter.runtime.progress import stage
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import Settings

GRID = np.geomspace(6, 1.5, 12).round(2)
"""In CIELAB units. The criteria go by area, and would pick wider ones that merge plainly different small colours."""
MOST_CELLS = 1500
MOST_CLUSTERS = 40
SAMPLE_PIXELS = 60_000


def choose_bandwidth(picture: Picture, settings: Settings) -> BandwidthChoice | None:
    """Return None unless the settings ask for "auto"."""
    if settings.range_bandwidth != "auto":
        return None
    small, side = sample(picture, SAMPLE_PIXELS), 1.5
    lab = image_to_lab(small.rgb)
    while len((cells := gather_cells(lab, opacity(small), math.inf, side)).weights) > MOST_CELLS:
        side *= max(1.1, (len(cells.weights) / MOST_CELLS) ** (1 / 3))
    # The other methods all climb the fixed density, for which the quickest of them stands in.
    method = "blurring" if settings.method == "blurring" else "discretized"
    options = METHODS[method].complete({}, "poster")
    with stage(0, 0.3, "Choosing the bandwidth"):
        return sweep(
            cells.points[:, 2:].astype(float),
            cells.weights,
            GRID[min(side / 2, GRID[2]) <= GRID],
            method,
            options,
            MOST_CLUSTERS,
            4.5,
        )
