"""The method `auto`: prominent modes first, then accents, and the rest placed to fit the picture.

Lengths are in CIELAB units.
The constants were chosen on pigment canvases 1000 to 1159, which the benchmark does not use.
"""

from typing import NamedTuple

import numpy as np

from segmenter.modes.cloud import Cloud, make_cloud
from segmenter.modes.clustering import seek
from segmenter.modes.density import Density, estimate, step
from segmenter.modes.nearby import squared_distances
from segmenter.palette.mapping import nearest_colors
from segmenter.runtime import progress
from segmenter.settings.methods import METHODS

BANDWIDTH = 2.6
PIGMENT_BANDWIDTH = 6.0
"""A pigment's colour is the peak of its own basin at this width, which sees past the shading of single strokes."""
LEAST_DEPTH = 0.55
"""A mode is prominent if the density falls by this share on the way to every higher mode."""
RESTLESS = 0.2
"""In the search for modes, this is all that a colour counts near an edge, where paints mix and fill the valleys."""
LEAST_BASIN = 0.001
RARE_BONUS = 0.25
RARE_FLOOR = 0.003
"""In the fit a colour counts by its density to minus this power, so that a broad ground cannot take every swatch."""
ACCENT_GAP = 24.0
"""An accent lies this far from every swatch."""
ACCENT_BANDWIDTH = 8.0
LEAST_ACCENT = 2e-4
LEAST_SALIENCE = 32.0
"""An accent's salience is its squared gap times the root of its share."""
GOOD_FIT = 6.5
"""When the image decides, swatches are added until a pixel is on average this near to one."""
MOST_UNASKED = 16


class Colors(NamedTuple):
    """A picture's solid colours, in small cells."""

    lab: np.ndarray
    weights: np.ndarray  # shares of the picture
    patches: np.ndarray  # the part of those that lies inside patches of one paint
    calm: np.ndarray  # the part that has no other paint near it


def _peak(lab: np.ndarray, weights: np.ndarray, start: np.ndarray, bandwidth: float) -> np.ndarray:
    for _ in range(12):
        squared = ((lab - start) ** 2).sum(axis=1)
        start = np.average(
            lab, axis=0, weights=weights * np.exp((squared.min() - squared) / (2 * bandwidth**2)) + 1e-30
        )
    return start


def _density(colors: Colors) -> tuple[Cloud, Density]:
    cloud = make_cloud(colors.lab, colors.weights, np.full(3, BANDWIDTH), reach=4.0)
    return cloud, estimate(cloud.points, cloud.weights, cloud.reach)


def _prominent_modes(colors: Colors) -> np.ndarray:
    """Return them by worth: the highest, then each time the one with most area far from those before it."""
    colors = colors._replace(weights=colors.calm + RESTLESS * colors.weights)
    cloud, density = _density(colors)
    found = seek(cloud, colors.weights, "discretized", METHODS["discretized"].complete({"max_iterations": 100}))
    large = np.arange(min(64, max(1, int((found.weights >= LEAST_BASIN).sum()))))
    ends = np.zeros((len(large), cloud.points.shape[1]), np.float32)
    ends[:, :3] = (found.modes[large] - cloud.origin) / BANDWIDTH
    lines = ends[:, None, None] + np.linspace(0, 1, 9, dtype=np.float32)[:, None] * (ends - ends[:, None])[:, :, None]
    heights = step(density, lines.reshape(-1, ends.shape[1]))[1].reshape(lines.shape[:3])
    tops = heights[:, 0, 0]
    passes = np.where(tops > tops[:, None], heights.min(axis=2), 0).max(axis=1)
    prominent = large[passes <= (1 - LEAST_DEPTH) * tops]
    basins = [found.labels == mode for mode in prominent]
    peaks = np.array(
        [
            _peak(colors.lab[b], colors.weights[b], found.modes[m], PIGMENT_BANDWIDTH)
            for m, b in zip(prominent, basins, strict=True)
        ]
    )
    order = [0]
    while len(order) < len(peaks):
        order.append(int((nearest_colors(peaks, peaks[order])[1] ** 2 * np.sqrt(found.weights[prominent])).argmax()))
    return peaks[order]


def _error(colors: Colors, swatches: np.ndarray, power: int = 2) -> float:
    return float(np.average(nearest_colors(colors.lab, swatches)[1] ** power, weights=colors.weights))


def _refit(colors: Colors, swatches: np.ndarray, pinned: int, rounds: int) -> np.ndarray:
    """Move all but the first `pinned` swatches to the middles of the colours that they serve."""
    swatches, moments = swatches.copy(), [colors.weights, *(colors.weights * colors.lab.T)]
    for _ in range(rounds):
        owners = nearest_colors(colors.lab, swatches)[0]
        totals, *sums = (np.bincount(owners, values, len(swatches)) for values in moments)
        free = (totals > 0) & (np.arange(len(swatches)) >= pinned)
        swatches[free] = np.transpose(sums)[free] / totals[free, None]
    return swatches


def _grown(colors: Colors, swatches: np.ndarray, pinned: int, rounds: int) -> np.ndarray:
    """Add the swatch that most improves the fit, if any does, and let the unpinned ones settle."""
    progress.report()
    errors = nearest_colors(colors.lab, swatches)[1] ** 2
    odds = np.cumsum(colors.weights * np.maximum(errors - 0.2, 0))
    if not odds[-1]:
        return swatches
    trials = colors.lab[np.unique(np.searchsorted(odds, (np.arange(24) + 0.5) / 24 * odds[-1]))]
    gains = (np.maximum(errors - squared_distances(trials, colors.lab), 0) * colors.weights).sum(axis=1)
    return _refit(colors, np.vstack([swatches, trials[gains.argmax()]]), pinned, rounds)


def _fill(colors: Colors, pins: np.ndarray, count: int | None) -> np.ndarray:
    """Return the pins, and as many more swatches as make `count` or a good fit."""
    swatches = pins
    for _ in range((count or MOST_UNASKED) - len(pins)):
        if count or _error(colors, swatches, 1) > GOOD_FIT:
            swatches = _grown(colors, swatches, len(pins), 4)
    return _refit(colors, swatches, len(pins), 12)


def _improved(colors: Colors, swatches: np.ndarray, pinned: int) -> np.ndarray:
    """Place each swatch afresh. That escapes the chance of their order, so a resized copy gets the same palette."""
    for i in reversed(range(pinned, len(swatches)) if len(swatches) <= MOST_UNASKED else ()):
        without = _refit(colors, np.delete(swatches, i, axis=0), pinned, 3)
        swatches = min(swatches, _grown(colors, without, pinned, 12), key=lambda one: _error(colors, one))
    return swatches


def _accent(colors: Colors, swatches: np.ndarray) -> np.ndarray | None:
    """Return the most striking colour that fills a patch of its own and is far from every swatch, if any does."""
    gaps = nearest_colors(colors.lab, swatches)[1]
    far = np.flatnonzero((gaps > ACCENT_GAP) & (colors.patches > 0))
    far = far[np.argsort(-colors.patches[far], kind="stable")][:600]
    lab, patches, gaps = colors.lab[far], colors.patches[far], gaps[far]
    support = (patches * (squared_distances(lab, lab) < (2 * ACCENT_BANDWIDTH) ** 2)).sum(axis=1)
    salience = gaps**2 * np.sqrt(support) * (support >= LEAST_ACCENT)
    if salience.max(initial=0) < LEAST_SALIENCE:
        return None
    return _peak(lab, patches * gaps**2, lab[salience.argmax()], ACCENT_BANDWIDTH)


def choose(colors: Colors, count: int | None) -> np.ndarray:
    """Return up to `count` swatches in CIELAB."""
    pins = _prominent_modes(colors)[: count or MOST_UNASKED]
    plain = _fill(colors, pins, count)
    for _ in range((len(plain) + 2) // 6):
        accent = _accent(colors, np.vstack([plain, pins])) if len(pins) < (count or MOST_UNASKED) else None
        pins = pins if accent is None else np.vstack([pins, accent])
    cloud, density = _density(colors)
    heights = step(density, cloud.points)[1]
    favoured = colors._replace(weights=colors.weights * (heights / heights.max() + RARE_FLOOR) ** -RARE_BONUS)
    return _improved(favoured, _fill(favoured, pins, count or max(len(plain), len(pins))), len(pins))
