"""A density in one dimension, with its modes and antimodes (Ameijeiras-Alonso and Einbeck 2023, section 4).

Valleys can lie far out in the kernel's tails, so this works in float64 and not on the shared float32 sum.
"""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

_BINS, _REACH = 24, 7
"""Grid points in a bandwidth, and bandwidths to the kernel's end."""
_OFFSETS = np.arange(-_BINS * _REACH, _BINS * _REACH + 1) / _BINS
_KERNEL = np.exp(-0.5 * _OFFSETS**2)
_FLAT = 2e-4
"""A mean shift shorter than this many bandwidths is within the grid's own error."""
_SCAN = 1.03
"""Within an interval, bandwidths are tried at this ratio."""
_CROSSING = 2
"""So many modes may be about to leave an interval, one at each end."""
_BISECTED = 1.0005
"""A critical bandwidth is found to within this factor."""
_MOST_TURNS, _AT_REST = 200, 1e-7
"""A mode or a valley is found after so many steps, or when its bracket is narrower than that many bandwidths."""


@dataclass(frozen=True)
class Line:
    """Sorted, distinct values, with shares that sum to 1."""

    values: np.ndarray
    shares: np.ndarray
    least_height: float = 0.0
    """Lower modes do not count. A point of share s alone has the height s."""
    interval: tuple[float, float] | None = None
    """Modes beyond it do not count."""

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
        before, after = (
            self.values[nearest] + (sloped[turns + side] - places[nearest]) * bandwidth / _BINS for side in (0, 1)
        )
        low, high = self.interval or (-np.inf, np.inf)
        within = (after >= low) & (before <= high)
        return before[within], after[within]

    def count(self, bandwidth: float) -> int:
        return len(self._slopes(bandwidth)[0])

    def critical_bandwidth(self, k: int, floor: float = 0.0) -> float:
        """Eq. 11. On the whole line the count of modes only falls as a Gaussian widens, so bisection finds it."""
        if self.interval:
            return self._critical_within(k, floor)
        if k >= len(self.values):
            return floor
        high = low = float(np.ptp(self.values))
        while self.count(low) <= k:
            high, low = low, low / 2
            if high <= floor or high < np.diff(self.values).min() / 4:
                return floor
        return max(self._bisect(k, low, high), floor)

    def _bisect(self, k: int, low: float, high: float) -> float:
        while high > low * _BISECTED:
            middle = math.sqrt(low) * math.sqrt(high)
            low, high = (middle, high) if self.count(middle) > k else (low, middle)
        return high

    def _critical_within(self, k: int, floor: float) -> float:
        """Modes move across an interval's ends, so the count can fall again as the Gaussian narrows."""
        enough = tried = dataclasses.replace(self, interval=None).critical_bandwidth(k, floor)
        least = max(floor, np.diff(self.values).min(initial=np.inf) / 4)
        while tried > least and (count := self.count(tried)) <= k + _CROSSING:
            enough = tried if count <= k else enough
            tried = tried / _SCAN
        if enough / _SCAN <= least:
            return floor
        return self._bisect(k, enough / _SCAN, enough)

    def _stationary(self, low: float, high: float, bandwidth: float, direction: int) -> float:
        """Follow the mean shift (1) or its inverse (-1, eq. 10) to its rest between two places.

        The inverse overshoots in a deep valley and runs away outside the modes (remark 4). So each step narrows a
        bracket, and one that would leave it, or gains too little, is replaced by the bracket's middle.
        """
        x = (low + high) / 2
        for turn in range(_MOST_TURNS):
            powers = np.log(self.shares) - 0.5 * ((self.values - x) / bandwidth) ** 2
            step = direction * np.average(self.values - x, weights=np.exp(powers - powers.max()))
            low, high = (x, high) if step > 0 else (low, x)
            if high - low < _AT_REST * bandwidth or not step:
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

    def bandwidth_for(self, k: int, floor: float = 0.0) -> float:
        """The geometric mean of two critical bandwidths keeps k modes, and is clear of either's flat stretch."""
        narrow = self.critical_bandwidth(k, floor)
        wide = self.critical_bandwidth(k - 1, floor) if k > 1 else 2 * narrow
        return math.sqrt(narrow) * math.sqrt(wide) or wide / 2 or float(np.diff(self.values).min(initial=4.0)) / 4
