"""Place swatches among weighted colours so that the squared error is least: k-means, searched until it is reliable.

One run of k-means ends wherever chance starts it. Here each swatch in turn is taken up and put down elsewhere, until
no such move helps. scikit-learn's `KMeans` cannot hold some centres still, and is slow to import.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.seeding import draw, kmeans_plus_plus
from segmenter.palette.mapping import nearest_colors
from segmenter.runtime import progress
from segmenter.runtime.jit import helper, kernel

MOST_STEPS = 200
QUICK_STEPS = 6
"""Of Lloyd's algorithm: to settle, and to see whether a move has promise."""
PROMISE = 1.03
"""A move whose error is within this factor of the best after the quick steps is settled in full."""
MOVES = 120
WORK = 2e6
"""Pairs of a colour and a swatch over all moves. With many swatches fewer moves are tried, as each matters less."""
MEDIAN_STEPS = 2
MEDIAN_SOFTNESS = 3.0
"""In CIELAB units. Colours nearer to a swatch than this pull about alike, so that it does not stick to one."""
_FAR = np.float32(1e30)


class _Problem(NamedTuple):
    axes: np.ndarray  # float32 (3, N): the colours
    weights: np.ndarray
    locked: int  # so many leading swatches never move
    gaps: np.ndarray  # buffers: each colour's squared distance to its nearest swatch,
    owners: np.ndarray  # that swatch,
    sums: np.ndarray  # and (swatches, 4) for their weighted colours and weight


@helper
def _assign(problem: _Problem, swatches: Any) -> float:
    """Find each colour's nearest swatch. Return the error."""
    axes, weights, _, gaps, owners, _ = problem
    for i in range(len(gaps)):
        gaps[i] = _FAR
    for swatch in range(len(swatches)):
        lightness, a, b = swatches[swatch, 0], swatches[swatch, 1], swatches[swatch, 2]
        for i in range(len(gaps)):
            x, y, z = axes[0, i] - lightness, axes[1, i] - a, axes[2, i] - b
            squared = x * x + y * y + z * z
            owners[i] = np.int32(swatch) if squared < gaps[i] else owners[i]
            gaps[i] = min(squared, gaps[i])
    error = 0.0
    for i in range(len(gaps)):
        error += gaps[i] * weights[i]
    return error


@kernel
def _settle(problem: _Problem, swatches: Any, steps: int) -> float:
    """Take up to so many steps of Lloyd's algorithm, in place. Return the error."""
    axes, weights, locked, _, owners, sums = problem
    error = _assign(problem, swatches)
    for _ in range(steps):
        for swatch in range(len(swatches)):
            for column in range(4):
                sums[swatch, column] = 0
        for i in range(len(weights)):
            owner = np.uint32(owners[i])
            for axis in range(3):
                sums[owner, axis] += weights[i] * axes[axis, i]
            sums[owner, 3] += weights[i]
        for swatch in range(locked, len(swatches)):
            for axis in range(3 if sums[swatch, 3] > 0 else 0):
                swatches[swatch, axis] = sums[swatch, axis] / sums[swatch, 3]
        before, error = error, _assign(problem, swatches)
        if error >= before:
            break
    return error


@kernel
def _draw(problem: _Problem, swatches: Any, chance: float) -> int:
    """Pick a colour with odds by its error, as k-means++ does. `chance` lies in 0..1."""
    return draw(problem.gaps, problem.weights, chance * _assign(problem, swatches))


def _problem(lab: np.ndarray, weights: np.ndarray, locked: int, count: int) -> _Problem:
    axes = np.ascontiguousarray(lab.T, np.float32)
    shares = (weights / weights.sum()).astype(np.float32)
    return _Problem(axes, shares, locked, np.empty_like(shares), np.zeros(len(lab), np.int32), np.empty((count, 4)))


def place(lab: np.ndarray, weights: np.ndarray, locked: np.ndarray, count: int) -> np.ndarray:
    """Return float32 (count, 3): the `locked` swatches, then the others. There must be colours enough for those."""
    problem = _problem(lab, weights, len(locked), count)
    rng = np.random.default_rng(0)
    best = np.empty((count, 3), np.float32)
    best[0] = lab[weights.argmax()]
    best[: len(locked)] = locked
    given = max(len(locked), 1)
    seeds = kmeans_plus_plus(problem.axes, problem.weights.astype(float), best[:given], rng.random((count - given, 1)))
    best[given:] = lab[seeds.chosen]
    least = _settle(problem, best, MOST_STEPS)
    free = count - len(locked)
    for move in range(min(MOVES, int(WORK / (len(lab) * count))) if free else 0):
        progress.report()
        trial = best.copy()
        trial[len(locked) + move % free] = lab[_draw(problem, best, rng.random())]
        if _settle(problem, trial, QUICK_STEPS) < PROMISE * least:
            error = _settle(problem, trial, MOST_STEPS)
            if error < least:
                best, least = trial, error
    return best


def error_of(lab: np.ndarray, weights: np.ndarray, swatches: np.ndarray) -> float:
    """Return the root mean square distance from a colour to its nearest swatch."""
    return float(np.sqrt(np.average(nearest_colors(lab, swatches)[1] ** 2, weights=weights)))


def towards_medians(lab: np.ndarray, weights: np.ndarray, swatches: np.ndarray, locked: int) -> np.ndarray:
    """Move the swatches after the locked ones towards their colours' geometric medians, by Weiszfeld's algorithm."""
    moved, count = swatches.astype(float), len(swatches)
    for _ in range(MEDIAN_STEPS):
        owners, gaps = nearest_colors(lab, moved)
        pulls = weights / np.hypot(gaps, MEDIAN_SOFTNESS)
        totals = np.bincount(owners, pulls, count)
        sums = np.stack([np.bincount(owners, pulls * axis, count) for axis in lab.T], axis=1)
        free = (totals > 0) & (np.arange(count) >= locked)
        moved[free] = sums[free] / totals[free, None]
    return moved
