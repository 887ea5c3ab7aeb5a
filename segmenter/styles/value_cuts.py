"""Cuts for a value study, where the histogram's valleys would waste values on one end of the scale."""

import numpy as np

TEMPER = 0.5
"""Shares are raised to this power, so that a small lit face counts beside a large dark ground."""
SLACK, CLEAR_SLACK = 1.15, 4.0
"""Valleys are kept while their error is within so many times the least; the latter if they part clear peaks."""
CLEAR_DEPTH = 0.12
"""A valley parts clear peaks if its density is below this share of the lower one."""


def _band_errors(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted squared error of the band from value i up to, but without, value j."""
    mass, first, second = (np.append(0, np.cumsum(weights * values**power)) for power in range(3))
    mass, first, second = (sums - sums[:, None] for sums in (mass, first, second))
    errors = np.maximum(second - first**2 / np.maximum(abs(mass), 1e-12), 0)
    return np.where(np.triu(np.ones_like(errors, np.bool_), 1), errors, np.inf)


def _best_starts(errors: np.ndarray, count: int) -> np.ndarray:
    """Return where each band but the first starts, for the least summed error (Fisher 1958)."""
    least, choices = errors[0], []
    for _ in range(count - 1):
        totals = least[:, None] + errors
        choices.append(totals.argmin(axis=0))
        least = totals.min(axis=0)
    starts = [len(errors) - 1]
    for choice in reversed(choices):
        starts.append(choice[starts[-1]])
    return np.array(starts[:0:-1], int)


def _summed(errors: np.ndarray, starts: np.ndarray) -> float:
    edges = np.unique([0, *starts, len(errors) - 1])
    return errors[edges[:-1], edges[1:]].sum()


def _are_clear(density: np.ndarray, starts: np.ndarray, floors: np.ndarray) -> bool:
    peaks = np.array([band.max(initial=0) for band in np.split(density, starts)])
    return bool((floors < CLEAR_DEPTH * np.minimum(peaks[:-1], peaks[1:])).all())


def balanced(
    values: np.ndarray, shares: np.ndarray, density: np.ndarray, cuts: np.ndarray, floors: np.ndarray
) -> np.ndarray:
    """Return `cuts`, or as many that describe the picture much better.

    `values` rise, and `density` is given at them. `floors` is the density at each cut.
    """
    errors = _band_errors(values, shares**TEMPER)
    starts = np.searchsorted(values, cuts)
    best = _best_starts(errors, len(cuts) + 1)
    slack = CLEAR_SLACK if _are_clear(density, starts, floors) else SLACK
    return (
        cuts
        if _summed(errors, starts) <= slack * _summed(errors, best) + 1e-6
        else (values[best - 1] + values[best]) / 2
    )
