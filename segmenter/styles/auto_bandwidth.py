"""Choose the range bandwidth for a picture, from its colours alone."""

import dataclasses
import weakref

import numpy as np

from segmenter.features.cells import gather_colors
from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.halftones import without_halftone
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity, sample
from segmenter.modes.bandwidths import BandwidthChoice, sweep
from segmenter.runtime.progress import stage
from segmenter.settings.methods import METHODS
from segmenter.settings.segmentation import Settings
from segmenter.settings.styles import POSTER, REGIONS_BANDWIDTHS, STYLES

GRID = np.geomspace(6, 1.5, 12).round(2)
"""In CIELAB units. The criteria go by area, and would pick wider ones that merge plainly different small colours."""
MOST_CELLS = 1500
MOST_CLUSTERS = 40
SAMPLE_PIXELS = 60_000
FINEST_CELL = 1.5
REACH = 4.5
"""In bandwidths: where the kernel is cut off."""
CONTRAST_PIXELS = 10_000
_chosen: "weakref.WeakKeyDictionary[Picture, dict[str, BandwidthChoice]]" = weakref.WeakKeyDictionary()


def choose_bandwidth(picture: Picture, method: str) -> BandwidthChoice:
    """The choice is remembered for as long as the picture lives."""
    # The other methods all climb the fixed density, for which the quickest of them stands in.
    method = "blurring" if method == "blurring" else "discretized"
    known = _chosen.setdefault(picture, {})
    if method not in known:
        known[method] = _swept(picture, method)
    return known[method]


def _swept(picture: Picture, method: str) -> BandwidthChoice:
    small = sample(without_halftone(picture), SAMPLE_PIXELS)
    cells, side = gather_colors(image_to_lab(small.rgb), opacity(small), FINEST_CELL, MOST_CELLS)
    # A bandwidth under half a cell would only find the cells. Three candidates always stay.
    candidates = GRID[min(side / 2, GRID[2]) <= GRID]
    options = METHODS[method].complete({}, POSTER.name)
    colors = cells.points[:, 2:].astype(float)
    with stage(0, 0.3, "Choosing the bandwidth"):
        return sweep(colors, cells.weights, candidates, method, options, MOST_CLUSTERS, REACH)


def by_contrast(picture: Picture) -> float:
    """Return the bandwidth for regions: the usual one, or the spread of the picture's colours if that is less.

    Regions need small superpixels of objects and not the picture's true colours, so the sweep's criteria would mislead.
    """
    small = sample(picture, CONTRAST_PIXELS)
    lab = image_to_lab(small.rgb)[opacity(small) > 0]
    spread = float(np.linalg.norm(lab.std(axis=0, dtype=float)))
    return round(min(max(spread, float(GRID[-1])), REGIONS_BANDWIDTHS.color), 2)


def automatic_bandwidth(picture: Picture, settings: Settings) -> float:
    if STYLES[settings.style].merges_superpixels:
        return by_contrast(picture)
    return choose_bandwidth(picture, settings.method).bandwidth


def resolve_auto(picture: Picture, settings: Settings) -> Settings:
    """Return the settings with a number in place of "auto"."""
    if settings.range_bandwidth != "auto":
        return settings
    return dataclasses.replace(settings, range_bandwidth=automatic_bandwidth(picture, settings))
