"""k-means++ (Arthur and Vassilvitskii 2007): each new centre is a point, drawn with odds by its squared error.

scikit-learn's cannot start from given centres, and is slow to import.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime import progress
from segmenter.runtime.floats import lesser
from segmenter.runtime.jit import helper, kernel

_SEEDS_AT_ONCE = 64
"""Between two chances to cancel."""
_FAR = 1e30


class Seeding(NamedTuple):
    chosen: np.ndarray  # the points that became centres
    errors: np.ndarray  # the weighted squared error before the first of them, and after each


@helper
def _error(gaps: Any, weights: Any) -> Any:
    total = weights.dtype.type(0)
    for i in range(len(gaps)):
        total += gaps[i] * weights[i]
    return total


@helper
def draw(gaps: Any, weights: Any, reach: float) -> int:
    """Return the point at which the running sum of weighted squared gaps passes `reach`."""
    for i in range(len(gaps)):
        reach -= gaps[i] * weights[i]
        if reach < 0:
            return i
    return 0


@helper
def _with_centre(axes: Any, centre: Any, gaps: Any, lowered: Any) -> None:
    """Write each point's squared gap to its nearest centre, given one more."""
    for i in range(len(gaps)):
        lowered[i] = 0
    for axis in range(len(axes)):
        values, here = axes[axis], centre[axis]
        for i in range(len(gaps)):
            lowered[i] += (values[i] - here) * (values[i] - here)
    for i in range(len(gaps)):
        lowered[i] = lesser(lowered[i], gaps[i])


@kernel
def _add_centres(axes: Any, weights: Any, given: Any, draws: Any, buffers: Any, chosen: Any, errors: Any) -> None:
    gaps, trials = buffers[0], buffers[1:]
    for centre in range(len(given)):
        _with_centre(axes, given[centre], gaps, trials[0])
        for i in range(len(gaps)):
            gaps[i] = trials[0, i]
    errors[0] = _error(gaps, weights)
    for seed in range(len(draws)):
        best = 0
        for trial in range(len(trials)):
            point = draw(gaps, weights, draws[seed, trial] * errors[seed])
            _with_centre(axes, axes[:, point], gaps, trials[trial])
            error = _error(trials[trial], weights)
            if trial == 0 or error < errors[seed + 1]:
                best, chosen[seed], errors[seed + 1] = trial, point, error
        for i in range(len(gaps)):
            gaps[i] = trials[best, i]


def kmeans_plus_plus(axes: np.ndarray, weights: np.ndarray, given: np.ndarray, draws: np.ndarray) -> Seeding:
    """Add centres to at least one that is `given`. Errors are summed in the precision of `weights`.

    `axes` is float32 (dimensions, points). `draws` is (new centres, trials), with numbers from 0 to 1: each picks a
    candidate, and the best of a row is kept. Once the error is 0, every further centre is point 0.
    """
    buffers = np.full((1 + draws.shape[1], axes.shape[1]), _FAR, np.float32)
    chosen, errors = np.empty(len(draws), np.intp), np.empty(len(draws) + 1)
    given = np.ascontiguousarray(given, np.float32)
    for start in range(0, max(len(draws), 1), _SEEDS_AT_ONCE):
        progress.report()
        some = draws[start : start + _SEEDS_AT_ONCE]
        _add_centres(axes, weights, given[: 0 if start else None], some, buffers, chosen[start:], errors[start:])
    return Seeding(chosen, errors)
