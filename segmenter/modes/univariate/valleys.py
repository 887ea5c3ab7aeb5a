"""The public functions on modes and antimodes in one dimension (Ameijeiras-Alonso and Einbeck 2023, section 4)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError, SettingError
from segmenter.modes.checks import checked_points, distinct, in_unit, numbers, shares_of, unit_of
from segmenter.modes.univariate.line import Line
from segmenter.modes.univariate.mode_tests import TESTS, tested_count
from segmenter.settings.options import Option

_K = Option("k", "Modes", int, None, "The number of modes.", 1)
_BANDWIDTH = Option("bandwidth", "Bandwidth", float, 1.0, "The Gaussian's sigma.", 1e-300)
_RESAMPLES = Option("resamples", "Resamples", int, 200, "Bootstrap samples.", 1, 1e6)
_LEVEL = Option("level", "Level", float, 0.05, "The test's significance level.", 0, 1)
_TEST = Option("test", "Test", str, "silverman", "Which test counts the modes.", words=tuple(TESTS))
LARGEST_SAMPLE = 100_000


@dataclass(frozen=True, eq=False)
class Valleys:
    """Values split at the antimodes of their density, from `split_at_valleys`.

    Attributes:
        labels: (N,): the interval of each value, from 0 for the lowest.
        modes: (k,): the peak in each interval.
        antimodes: (k - 1,): the cuts between them.
        bandwidth: The Gaussian's sigma at which they were found.

    Example:
        >>> from segmenter import modes
        >>> modes.split_at_valleys([0, 1, 9, 10], 2).antimodes.round(1).tolist()
        [5.0]
    """

    labels: np.ndarray
    modes: np.ndarray
    antimodes: np.ndarray
    bandwidth: float


class _Sample(NamedTuple):
    line: Line
    unit: float  # of the line's values
    size: int  # how many observations the weights stand for


def _checked_interval(interval: ArrayLike | None, unit: float) -> tuple[float, float] | None:
    if interval is None:
        return None
    ends = numbers(interval, "interval")
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise SettingError(f"interval must be two rising numbers, not {interval!r:.40}.")
    with np.errstate(over="ignore"):
        return float(ends[0] / unit), float(ends[1] / unit)


def _sample(values: ArrayLike, weights: ArrayLike | None, interval: ArrayLike | None = None) -> _Sample:
    points, masses = checked_points(values, weights)
    if points.shape[1] != 1:
        raise SegmenterError(f"values has shape {points.shape}. Pass one dimension, (N,).")
    points, masses = points[masses > 0], masses[masses > 0]
    unit = unit_of(points)
    unique, masses, _ = distinct(points / unit, masses)
    size = int(min(max(masses.sum(), len(unique)), LARGEST_SAMPLE))
    return _Sample(Line(unique[:, 0], shares_of(masses), interval=_checked_interval(interval, unit)), unit, size)


def critical_bandwidth(
    values: ArrayLike, k: int, weights: ArrayLike | None = None, *, interval: ArrayLike | None = None
) -> float:
    """Find how much smoothing leaves at most k modes (Ameijeiras-Alonso and Einbeck 2023, eq. 11).

    Args:
        values: (N,).
        k: The number of modes. More gives a smaller bandwidth.
        weights: (N,), not negative.
        interval: (low, high). Only modes within it count, so that stray values in the tails make none.

    Returns:
        The least sigma of a Gaussian kernel at which the values' density has at most k modes; 0 if any will do.

    Example:
        >>> from segmenter import modes
        >>> round(modes.critical_bandwidth([0, 10], 1))
        5
    """
    line, unit, _ = _sample(values, weights, interval)
    return unit * line.critical_bandwidth(_K.check(k) or 1)


def antimodes(values: ArrayLike, bandwidth: float, weights: ArrayLike | None = None) -> np.ndarray:
    """Find the valleys of a density by inverse mean shift (Ameijeiras-Alonso and Einbeck 2023, eq. 10).

    Args:
        values: (N,).
        bandwidth: The Gaussian's sigma. Larger gives fewer valleys.
        weights: (N,), not negative.

    Returns:
        The local minima between the density's modes, sorted.

    Example:
        >>> from segmenter import modes
        >>> modes.antimodes([0, 4, 10], bandwidth=1).round(1).tolist()
        [2.0, 7.0]
    """
    line, unit, _ = _sample(values, weights)
    _, valleys = line.modes_and_antimodes(float(in_unit(_BANDWIDTH.check(bandwidth), unit)))
    return unit * valleys


def mode_test(
    values: ArrayLike,
    k: int,
    weights: ArrayLike | None = None,
    *,
    resamples: int = 200,
    seed: int = 0,
    test: str = "silverman",
    interval: ArrayLike | None = None,
) -> float:
    """Test that a density has at most k modes, by a bootstrap.

    Args:
        values: (N,).
        k: The number of modes.
        weights: (N,), as counts.
        resamples: More give a finer p-value, and take longer.
        seed: For the resampling.
        test: "silverman", which is conservative and notices small modes, or "excess_mass", which holds its level.
        interval: As for `critical_bandwidth`.

    Returns:
        The p-value. A small one says that there are more than k modes.

    Example:
        >>> from segmenter import modes
        >>> modes.mode_test([0, 1, 9, 10], 1, weights=[50, 50, 50, 50]) < 0.05
        True
    """
    line, _, size = _sample(values, weights, interval)
    return TESTS[_TEST.check(test)](line, _K.check(k) or 1, size, _RESAMPLES.check(resamples), seed, 0.0)


def split_at_valleys(
    values: ArrayLike,
    k: int | None = None,
    weights: ArrayLike | None = None,
    *,
    level: float = 0.05,
    seed: int = 0,
    test: str = "silverman",
    interval: ArrayLike | None = None,
) -> Valleys:
    """Cluster values into intervals (Ameijeiras-Alonso and Einbeck 2023, algorithm 3).

    Args:
        values: (N,).
        k: The number of modes. None takes the least that `mode_test` does not reject. Symmetric data may have no
            bandwidth with exactly k, and then gives fewer.
        weights: (N,), as counts.
        level: The test's significance level.
        seed: For the test.
        test: As for `mode_test`.
        interval: As for `critical_bandwidth`.

    Returns:
        A Valleys.

    Example:
        >>> from segmenter import modes
        >>> modes.split_at_valleys([9, 0, 1, 10], 2).labels.tolist()
        [1, 0, 0, 1]
    """
    line, unit, size = _sample(values, weights, interval)
    tester = TESTS[_TEST.check(test)]
    count = _K.check(k) or tested_count(tester, line, size, _LEVEL.check(level), _RESAMPLES.default, seed)
    bandwidth = line.bandwidth_for(count)
    modes, valleys = (unit * places for places in line.modes_and_antimodes(bandwidth))
    if not len(modes):
        raise SettingError("No mode lies within the interval. Widen it to where the values are.")
    labels = np.searchsorted(valleys, np.ravel(np.asarray(values, float)), "right")
    return Valleys(labels, modes, valleys, unit * bandwidth)
