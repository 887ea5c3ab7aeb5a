"""Find the inks of strokes that are too thin or too blurred to show them anywhere in full.

Smoothing mixes an ink with its ground, so a stroke's pixels lie on a ray from the ground's colour. The ink is at its
far end. Colours and distances are in sRGB steps, in which such mixes are straight lines.
"""

import itertools
from typing import NamedTuple

import numpy as np

from segmenter.modes.nearby import squared_distances

CLEAN_TOLERANCE = 8.0
LOSSY_TOLERANCE = 48.0
"""How far a mix may lie from its line, after rounding alone, and after JPEG, resizing or a scanner's noise."""
OVERSHOOT = 1.5
"""Ringing beside an edge takes a colour up to so many tolerances from its own ink."""
GROUNDS = 4
"""Rays start from so many of the commonest inks."""
TRIED_TIPS = 48
LEAST_SAMPLES = 8
LEAST_SHARE = 0.004
"""A new ink explains at least so many samples, and this share of them. The mixes where three inks meet do not."""
LEFT_OVER = 0.1
"""The inks explain the samples if at most this share of them is no mix of two."""
FAR_END = 0.97
CORE = 0.8
THICK = 0.4
"""In a lossy picture a ray ends at the quantile FAR_END, beyond which lies ringing. If the share THICK of its samples
reach the share CORE of that length, the strokes are thick enough to show their ink, which is the median of those."""
MOST_NEW_INKS = 8
MOST_COLORS = 4000
"""Beyond so many, only evenly spaced ones are examined."""


class Strokes(NamedTuple):
    inks: np.ndarray  # (k, 3): the given ones, then those found
    explained: bool


def _along(colors: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
    line = end - start
    return ((colors - start) * line).sum(axis=1) / max((line * line).sum(), 1e-9)


def _off_line(colors: np.ndarray, start: np.ndarray, end: np.ndarray, farthest: float = 1.0) -> np.ndarray:
    nearest = start + _along(colors, start, end).clip(0, farthest)[:, None] * (end - start)
    return np.linalg.norm(colors - nearest, axis=1)


def are_mixes(colors: np.ndarray, inks: np.ndarray, tolerance: float) -> np.ndarray:
    """Mark the colours that are an ink or a mix of two."""
    mixed = np.zeros(len(colors), np.bool_)
    for first, second in itertools.combinations_with_replacement(inks, 2):
        if not mixed.all():
            mixed[~mixed] = _off_line(colors[~mixed], first, second) < tolerance
    return mixed


def _quantile_places(weights: np.ndarray, quantiles: np.ndarray | float) -> np.ndarray:
    running = np.cumsum(weights)
    return np.searchsorted(running, np.asarray(quantiles) * running[-1])


def _evenly(weights: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the places of so many even draws by weight, and how often each was drawn."""
    return np.unique(_quantile_places(weights, (np.arange(count) + 0.5) / count), return_counts=True)


def _best_ray(strays: np.ndarray, counts: np.ndarray, grounds: np.ndarray, tolerance: float) -> tuple[np.ndarray, ...]:
    """Return the ground and a point of the ray that passes the most samples, and which those are."""
    tips = strays[_evenly(counts, TRIED_TIPS)[0]]
    rays = list(itertools.product(grounds, tips))
    offsets = [_off_line(strays, ground, tip, np.inf) / tolerance for ground, tip in rays]
    best = int(np.argmax([(counts * np.maximum(1 - offset**2, 0)).sum() for offset in offsets]))
    return *rays[best], offsets[best] < 1


def _far_end(colors: np.ndarray, counts: np.ndarray, along: np.ndarray, lossy: bool) -> np.ndarray:
    if not lossy:
        return colors[along.argmax()]
    order = np.argsort(along, kind="stable")
    end = order[_quantile_places(counts[order], FAR_END)]
    core = along >= CORE * along[end]
    if counts[core].sum() < THICK * counts.sum():
        core = along >= along[end]
    median = np.median(colors[core].repeat(np.ceil(counts[core]).astype(int), axis=0), axis=0)
    return colors[np.linalg.norm(colors - median, axis=1).argmin()]


def find_strokes(colors: np.ndarray, counts: np.ndarray, inks: np.ndarray, lossy: bool) -> Strokes:
    """Add the inks that explain distinct colours, each with a count of samples. `inks` come commonest first."""
    tolerance = LOSSY_TOLERANCE if lossy else CLEAN_TOLERANCE
    total, grounds = counts.sum(), inks[:GROUNDS]
    least = max(LEAST_SAMPLES, LEAST_SHARE * total)
    if len(colors) > MOST_COLORS:
        drawn, times = _evenly(counts, MOST_COLORS)
        colors = colors[drawn]
        counts = times * (total / MOST_COLORS)
    for found in range(MOST_NEW_INKS + 1):
        overshot = squared_distances(colors, inks).min(axis=1) < (OVERSHOOT * tolerance) ** 2
        stray = ~are_mixes(colors, inks, tolerance) & ~overshot
        colors, counts = colors[stray], counts[stray]
        if counts.sum() < least or found == MOST_NEW_INKS:
            break
        ground, tip, on_ray = _best_ray(colors, counts, grounds, tolerance)
        if counts[on_ray].sum() < least:
            break
        along = _along(colors[on_ray], ground, tip)
        inks = np.vstack([inks, _far_end(colors[on_ray], counts[on_ray], along, lossy)])
    return Strokes(inks, counts.sum() <= max(least, LEFT_OVER * total))
