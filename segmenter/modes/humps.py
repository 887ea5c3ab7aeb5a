"""Tell clusters that a valley parts from mere pieces of one hump.

Grillenzoni's criteria compare clusterings, and cannot vote for a single cluster. So the points in a tube from one
cluster's centre to another's are projected on its axis. A valley is an interval there that is significantly sparser
than one on each side. One hump has none, even if it is long or skewed.
"""

import itertools
import math

import numpy as np

from segmenter.modes.nearby import squared_distances
from segmenter.modes.trials import quantiles
from segmenter.runtime import progress

FEWEST_POINTS = 10
"""With fewer distinct points no valley could be significant, so the criteria are trusted."""
HEAVIEST = 6
"""So many clusters are tried against each other. Any other is tried against its nearest."""
TUBE = 0.9
"""The share of the two clusters that it holds."""
KNOTS = np.linspace(0, 1, 9)
"""Intervals end at these quantiles of either cluster."""
NEEDED_DEPTH, SMALL_SAMPLE_RELIEF = 4.1, 5.0
"""In standard errors: a valley must reach the first, less the second over the root of the number of points. Then one
normal hump passes for several in about one sample of 20, as `scripts/benchmark.py points` shows."""
LARGE_SHARE, MIDWAY_DEPTH = 0.2, 1.7
"""Between two large clusters a valley is also sought at their midpoint. One look is seldom fooled, so less will do."""
MIDWAY, WINDOW = np.array([0, 0.5, 1]), 0.4
"""The middles and the width of that look's three intervals."""
_TINY = 1e-9


def _as_counts(weights: np.ndarray) -> np.ndarray:
    """Whole weights count repeats. Others are scaled to their effective sample size."""
    if (weights == weights.round()).all():
        return weights
    shares = weights / weights.sum()
    return shares / np.square(shares).sum()


def _excess(counts: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Return how much denser each interval is than each other one, as the signed root of the likelihood ratio."""
    pooled = np.add.outer(counts, counts) / np.add.outer(widths, widths)
    rates = counts / widths
    halves = counts[:, None] * np.log(rates[:, None] / pooled)
    return np.sign(rates[:, None] - rates) * np.sqrt(2 * (halves + halves.T).clip(0))


def _depth(places: np.ndarray, counts: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> float:
    """Return the deepest valley among these intervals, in standard errors. A point at an end counts half."""
    places, owners = np.unique(places, return_inverse=True)
    counts = np.bincount(owners, counts)
    before, through = (np.interp(one, places, counts.cumsum() - counts / 2) for one in (starts, ends))
    excess = _excess(np.maximum(through - before, _TINY), np.maximum(ends - starts, _TINY))
    left = excess.max(axis=0, where=ends[:, None] <= starts, initial=0)
    right = excess.max(axis=0, where=starts[:, None] >= ends, initial=0)
    return float(np.minimum(left, right).max(initial=0))


def _has_valley(points: np.ndarray, counts: np.ndarray, members: list[np.ndarray], centres: np.ndarray) -> bool:
    """`members` are the two clusters' masks. Places along the axis run from 0 at one centre to 1 at the other."""
    offsets, axis = points - centres[0], centres[1] - centres[0]
    squared = max(np.square(axis).sum(), _TINY**2)
    along = (offsets * axis).sum(axis=1) / squared
    across = np.square(offsets).sum(axis=1) / squared - along**2
    both = members[0] | members[1]
    inside = across <= quantiles(across[both], counts[both], TUBE) + _TINY
    if not all((own & inside).any() for own in members):
        return False
    for own, sign in zip(members, (1, -1), strict=True):
        # In many dimensions a point's own pull on the axis would part any two halves, so it is taken out.
        along[own] += sign * across[own] * counts[own] / max(counts[own].sum(), 2 * counts[own].max())
    total, tube = counts.sum(), (along[inside], counts[inside])
    are_large = all(counts[own].sum() >= LARGE_SHARE * total for own in members)
    if are_large and _depth(*tube, MIDWAY - WINDOW / 2, MIDWAY + WINDOW / 2) >= MIDWAY_DEPTH:
        return True
    knots = np.unique([quantiles(along[own & inside], counts[own & inside], KNOTS) for own in members])
    starts, ends = np.triu_indices(len(knots), 1)
    needed = NEEDED_DEPTH - SMALL_SAMPLE_RELIEF / math.sqrt(max(total, FEWEST_POINTS))
    return _depth(*tube, knots[starts], knots[ends]) >= needed


def is_one_hump(points: np.ndarray, weights: np.ndarray, labels: np.ndarray) -> bool:
    """`points` are distinct, and `labels` number two clusters or more by falling weight."""
    if len(points) < FEWEST_POINTS:
        return False
    counts = _as_counts(weights)
    sizes = np.bincount(labels, counts)
    centres = np.stack([np.bincount(labels, counts * axis) / sizes for axis in points.T], axis=1)
    gaps = squared_distances(centres, centres)
    np.fill_diagonal(gaps, np.inf)
    pairs = {*itertools.combinations(range(min(HEAVIEST, len(sizes))), 2)}
    pairs |= {(min(pair), max(pair)) for pair in enumerate(gaps.argmin(axis=1).tolist())}
    for pair in sorted(pairs):
        progress.report()
        if _has_valley(points, counts, [labels == one for one in pair], centres[list(pair)]):
            return False
    return True
