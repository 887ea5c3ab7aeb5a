"""Two tests that a density in one dimension has at most k modes (Ameijeiras-Alonso and Einbeck 2023, section 4.1).

Both resample from the least smoothed density with k modes. Silverman's asks how often a sample shows more at that
bandwidth. That of Ameijeiras-Alonso, Crujeiras and Rodríguez-Casal (2019) asks how often one more mode gains as much
excess mass as it does in the data.
"""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from segmenter.modes.univariate.line import Line
from segmenter.runtime import progress
from segmenter.runtime.floats import greater
from segmenter.runtime.jit import kernel

STRAY_POINTS = 2.5
"""Modes no higher than so many coincident points are overlooked, since any sample has them in its tails."""
MOST_STRAY_SHARE = 0.05
"""In a small sample, those points count as at most this share of it."""
MOST_MODES = 32
LEVELS = 192
LEVEL_RANGE = 1 / 200, 8
"""Excess mass is measured over so many levels, between these multiples of the smoothed density's peak."""
_NONE = -1e30
Test = Callable[[Line, int, int, int, int, float], float]
"""From a density, k, the sample's size, the resamples, a seed and the least bandwidth, to a p-value."""


def _without_strays(line: Line, size: int) -> Line:
    return dataclasses.replace(line, least_height=max(line.least_height, min(STRAY_POINTS / size, MOST_STRAY_SHARE)))


def _resampled(line: Line, bandwidth: float, size: int, rng: np.random.Generator) -> np.ndarray:
    return np.sort(line.values.repeat(rng.multinomial(size, line.shares)) + bandwidth * rng.standard_normal(size))


def silverman(line: Line, k: int, size: int, resamples: int, seed: int, floor: float = 0.0) -> float:
    line = _without_strays(line, size)
    bandwidth = line.critical_bandwidth(k, floor)
    if bandwidth <= floor:
        return 1.0
    rng = np.random.default_rng(seed)
    mean = (line.values * line.shares).sum()
    shrink = (1 + bandwidth**2 / ((line.values - mean) ** 2 * line.shares).sum()) ** -0.5
    more = 0
    for _ in range(resamples):
        sample = mean + shrink * (_resampled(line, bandwidth, size, rng) - mean)
        more += dataclasses.replace(line, values=sample, shares=np.full(size, 1 / size)).count(bandwidth) > k
    return (more + 1) / (resamples + 1)


@kernel
def _best_intervals(gaps: Any, levels: Any, closed: Any, opened: Any) -> None:
    """Row j is the most excess, in points, of j intervals so far; in `opened` the last ends at the present point."""
    for i in range(len(gaps)):
        for j in range(len(closed) - 1, 0, -1):
            fewer, ended, going = closed[j - 1], closed[j], opened[j]
            for level in range(len(levels)):
                going[level] = 1 + max(going[level] - levels[level] * gaps[i], fewer[level])
                ended[level] = greater(ended[level], going[level])


def excess_gain(sample: np.ndarray, k: int, levels: np.ndarray) -> float:
    """Return the most that one more than k intervals gains in mass over any level (Müller and Sawitzki 1991)."""
    closed = np.zeros((k + 2, len(levels)))
    opened = np.full((k + 2, len(levels)), _NONE)
    _best_intervals(np.diff(sample, prepend=sample[0]), levels * len(sample), closed, opened)
    return float((closed[k + 1] - closed[k]).max()) / len(sample)


def _observed(line: Line, size: int, floor: float, rng: np.random.Generator) -> np.ndarray:
    """Return the data as a sample. Values that tie were rounded, so they are spread over their step."""
    sample = line.values[np.searchsorted(line.shares.cumsum()[:-1], (np.arange(size) + 0.5) / size)]
    if np.diff(sample).all():
        return sample
    step = max(np.diff(line.values).min(), floor)
    return np.sort(sample + step * rng.uniform(-0.5, 0.5, size))


def excess_mass(line: Line, k: int, size: int, resamples: int, seed: int, floor: float = 0.0) -> float:
    bandwidth = _without_strays(line, size).critical_bandwidth(k, floor)
    if bandwidth <= floor:
        return 1.0
    rng = np.random.default_rng(seed)
    masses = np.append(0, line.shares.cumsum())
    in_a_bandwidth = masses[np.searchsorted(line.values, line.values + bandwidth, "right")] - masses[:-1]
    levels = np.geomspace(*LEVEL_RANGE, LEVELS) * in_a_bandwidth.max() / bandwidth
    gain = excess_gain(_observed(line, size, floor, rng), k, levels)
    more = 0
    for _ in range(resamples):
        progress.report()
        more += excess_gain(_resampled(line, bandwidth, size, rng), k, levels) >= gain
    return (more + 1) / (resamples + 1)


TESTS: dict[str, Test] = {"silverman": silverman, "excess_mass": excess_mass}


def tested_count(test: Test, line: Line, size: int, level: float, resamples: int, seed: int, floor: float = 0.0) -> int:
    """Return the fewest modes that a test does not reject."""
    return next((k for k in range(1, MOST_MODES) if test(line, k, size, resamples, seed, floor) > level), MOST_MODES)
