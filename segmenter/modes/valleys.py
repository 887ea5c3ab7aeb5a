"""Modes and antimodes in one dimension (Ameijeiras-Alonso and Einbeck 2023, section 4).

Valleys can lie far out in the kernel's tails, so this works in float64 and not on the shared float32 sum.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError
from segmenter.modes.checks import checked_points, distinct, in_unit, shares_of, unit_of
from segmenter.settings.options import Option

_K = Option("k", "Modes", int, None, "The number of modes.", 1)
_BANDWIDTH = Option("bandwidth", "Bandwidth", float, 1.0, "The Gaussian's sigma.", 1e-300)
_RESAMPLES = Option("resamples", "Resamples", int, 200, "Bootstrap samples.", 1, 1e6)
_LEVEL = Option("level", "Level", float, 0.05, "The test's significance level.", 0, 1)
_BINS, _REACH = 24, 7
"""Grid points in a bandwidth, and bandwidths to the kernel's end."""
_OFFSETS = np.arange(-_BINS * _REACH, _BINS * _REACH + 1) / _BINS
_KERNEL = np.exp(-0.5 * _OFFSETS**2)
_FLAT = 2e-4
"""A mean shift shorter than this many bandwidths is within the grid's own error."""
STRAY_POINTS = 2.5
"""The test overlooks modes no higher than so many coincident points, which any sample has in its tails."""
MOST_MODES = 32
LARGEST_SAMPLE = 100_000


@dataclass(frozen=True)
class Line:
    """Sorted, distinct values, with shares that sum to 1."""

    values: np.ndarray
    shares: np.ndarray
    least_height: float = 0.0
    """Lower modes do not count. A point of share s alone has the height s."""

    def _slopes(self, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
        """Return grid places just below and just above each mode. Wide gaps are closed up, so outliers cost nothing."""
        gaps = np.minimum(np.diff(self.values) / bandwidth, 3 * _REACH)
        places = _BINS * np.concatenate([[1.0], 1 + gaps.cumsum()])
        below, part = places.astype(np.int64), places % 1
        size = below[-1] + 2 * _BINS
        masses = np.bincount(below, self.shares * (1 - part), size) + np.bincount(below + 1, self.shares * part, size)
        heights, slopes = (
            np.convolve(masses, taps)[_BINS * _REACH :][:size] for taps in (_KERNEL, -_OFFSETS * _KERNEL)
        )
        sloped = np.flatnonzero(np.abs(slopes) > _FLAT * heights)
        turns = np.flatnonzero((slopes[sloped[:-1]] > 0) & (slopes[sloped[1:]] < 0))
        turns = turns[heights[sloped[turns]] >= min(self.least_height, heights[sloped[turns]].max())]
        nearest = np.interp(sloped[turns], places, np.arange(len(places))).round().astype(np.int64)
        return tuple(
            self.values[nearest] + (sloped[turns + side] - places[nearest]) * bandwidth / _BINS for side in (0, 1)
        )

    def count(self, bandwidth: float) -> int:
        return len(self._slopes(bandwidth)[0])

    def critical_bandwidth(self, k: int, floor: float = 0.0) -> float:
        """Eq. 11. The count of modes only falls as a Gaussian widens, so bisection finds it."""
        if k >= len(self.values):
            return floor
        high = low = float(np.ptp(self.values))
        while self.count(low) <= k:
            high, low = low, low / 2
            if high <= floor or high < np.diff(self.values).min() / 4:
                return floor
        while high > low * 1.0005:
            middle = math.sqrt(low) * math.sqrt(high)
            low, high = (middle, high) if self.count(middle) > k else (low, middle)
        return max(high, floor)

    def _stationary(self, low: float, high: float, bandwidth: float, direction: int) -> float:
        """Follow the mean shift (1) or its inverse (-1, eq. 10) to its rest between two places.

        The inverse overshoots in a deep valley and runs away outside the modes (remark 4). So each step narrows a
        bracket, and one that would leave it, or gains too little, is replaced by the bracket's middle.
        """
        x = (low + high) / 2
        for turn in range(200):
            powers = np.log(self.shares) - 0.5 * ((self.values - x) / bandwidth) ** 2
            step = direction * np.average(self.values - x, weights=np.exp(powers - powers.max()))
            low, high = (x, high) if step > 0 else (low, x)
            if high - low < 1e-7 * bandwidth or not step:
                break
            x = x + step if low < x + step < high and turn % 2 == 0 else (low + high) / 2
        return float(x)

    def modes_and_antimodes(self, bandwidth: float) -> tuple[np.ndarray, np.ndarray]:
        below, above = self._slopes(bandwidth)
        slack = bandwidth / _BINS
        modes = [
            self._stationary(low - slack, high + slack, bandwidth, 1) for low, high in zip(below, above, strict=True)
        ]
        valleys = [self._stationary(low, high, bandwidth, -1) for low, high in zip(above[:-1], below[1:], strict=True)]
        return np.array(modes), np.array(valleys)

    def p_value(self, k: int, size: int, resamples: int, seed: int, floor: float = 0.0) -> float:
        """Silverman's test: how often do samples from the smoothest density with k modes show more at its bandwidth?"""
        least = max(self.least_height, min(STRAY_POINTS / size, 0.05))
        bandwidth = Line(self.values, self.shares, least).critical_bandwidth(k, floor)
        if bandwidth <= floor:
            return 1.0
        rng, mean = np.random.default_rng(seed), (self.values * self.shares).sum()
        shrink = (1 + bandwidth**2 / ((self.values - mean) ** 2 * self.shares).sum()) ** -0.5
        more = 0
        for _ in range(resamples):
            sample = self.values.repeat(rng.multinomial(size, self.shares)) + bandwidth * rng.standard_normal(size)
            more += Line(np.sort(sample * shrink), np.full(size, 1 / size), least).count(bandwidth) > k
        return (more + 1) / (resamples + 1)

    def tested_count(self, size: int, level: float, resamples: int, seed: int, floor: float = 0.0) -> int:
        return next(
            (k for k in range(1, MOST_MODES) if self.p_value(k, size, resamples, seed, floor) > level), MOST_MODES
        )

    def bandwidth_for(self, k: int, floor: float = 0.0) -> float:
        """The geometric mean of two critical bandwidths keeps k modes, and is clear of either's flat stretch."""
        narrow = self.critical_bandwidth(k, floor)
        wide = self.critical_bandwidth(k - 1, floor) if k > 1 else 2 * narrow
        return math.sqrt(narrow) * math.sqrt(wide) or wide / 2 or float(np.diff(self.values).min(initial=4.0)) / 4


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


def _sample(values: ArrayLike, weights: ArrayLike | None) -> _Sample:
    points, masses = checked_points(values, weights)
    if points.shape[1] != 1:
        raise SegmenterError(f"values has shape {points.shape}. Pass one dimension, (N,).")
    points, masses = points[masses > 0], masses[masses > 0]
    unit = unit_of(points)
    unique, masses, _ = distinct(points / unit, masses)
    size = int(min(max(masses.sum(), len(unique)), LARGEST_SAMPLE))
    return _Sample(Line(unique[:, 0], shares_of(masses)), unit, size)


def critical_bandwidth(values: ArrayLike, k: int, weights: ArrayLike | None = None) -> float:
    """Find how much smoothing leaves at most k modes (Ameijeiras-Alonso and Einbeck 2023, eq. 11).

    Args:
        values: (N,).
        k: The number of modes. More gives a smaller bandwidth.
        weights: (N,), not negative.

    Returns:
        The least sigma of a Gaussian kernel at which the values' density has at most k modes; 0 if any will do.

    Example:
        >>> from segmenter import modes
        >>> round(modes.critical_bandwidth([0, 10], 1))
        5
    """
    line, unit, _ = _sample(values, weights)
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
    values: ArrayLike, k: int, weights: ArrayLike | None = None, *, resamples: int = 200, seed: int = 0
) -> float:
    """Test that a density has at most k modes, by Silverman's bootstrap. The test is conservative.

    Args:
        values: (N,).
        k: The number of modes.
        weights: (N,), as counts.
        resamples: More give a finer p-value, and take longer.
        seed: For the resampling.

    Returns:
        The p-value. A small one says that there are more than k modes.

    Example:
        >>> from segmenter import modes
        >>> modes.mode_test([0, 1, 9, 10], 1, weights=[50, 50, 50, 50]) < 0.05
        True
    """
    line, _, size = _sample(values, weights)
    return line.p_value(_K.check(k) or 1, size, _RESAMPLES.check(resamples), seed)


def split_at_valleys(
    values: ArrayLike, k: int | None = None, weights: ArrayLike | None = None, *, level: float = 0.05, seed: int = 0
) -> Valleys:
    """Cluster values into intervals (Ameijeiras-Alonso and Einbeck 2023, algorithm 3).

    Args:
        values: (N,).
        k: The number of modes. None takes the least that `mode_test` does not reject. Symmetric data may have no
            bandwidth with exactly k, and then gives fewer.
        weights: (N,), as counts.
        level: The test's significance level.
        seed: For the test.

    Returns:
        A Valleys.

    Example:
        >>> from segmenter import modes
        >>> modes.split_at_valleys([9, 0, 1, 10], 2).labels.tolist()
        [1, 0, 0, 1]
    """
    line, unit, size = _sample(values, weights)
    count = _K.check(k) or line.tested_count(size, _LEVEL.check(level), _RESAMPLES.default, seed)
    bandwidth = line.bandwidth_for(count)
    modes, valleys = (unit * places for places in line.modes_and_antimodes(bandwidth))
    labels = np.searchsorted(valleys, np.ravel(np.asarray(values, float)), "right")
    return Valleys(labels, modes, valleys, unit * bandwidth)
