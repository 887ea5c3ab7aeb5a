"""Follow mean shift trajectories to their ends, and tell which ends are the same mode."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.density import Density, chunk_size, scratch, shift_at
from segmenter.modes.nearby import coalesce
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

ARRIVED = 1e-3
"""A step shorter than this ends a trajectory."""
POLISHED = 2e-5
"""Convergence is slow on a flat top, so each distinct end goes on until its step is this short."""
SAME_END = 0.03
SAME_MODE = 0.25
LEAP = 0.2
"""Short enough to stay in a basin. The method exact takes no leap until its trajectories have ended."""
_SAME_WAY = 0.99
"""The cosine between two steps on a plateau."""
_MOST_STEPS_LEAPT = 50
USUAL_STEPS = 40
"""Of a trajectory. It only sizes the chunks of work."""


@helper
def advance(density: Density, x: Any, shift: Any, taken: int, leap: float) -> Any:
    """Move `x` by its next mean shift step after `taken` others. Return the step's squared length.

    On a plateau the steps are short and all point one way. There the rest of their geometric series is added at
    once, up to a length of `leap`.
    """
    shift_at(density, x, shift)
    last = shift[len(shift) - len(x) :]
    squared = before = along = np.float32(0)
    for axis in range(len(x)):
        previous = last[axis] if taken else np.float32(0)
        squared += shift[axis] * shift[axis]
        before += previous * previous
        along += previous * shift[axis]
    factor = 1.0
    if 0 < squared < leap**2 / 4 and along > _SAME_WAY * np.sqrt(squared) * np.sqrt(before) > 0:
        factor = min(leap / np.sqrt(squared), 1 / max(1 - float(along / before), 1 / _MOST_STEPS_LEAPT))
    for axis in range(len(x)):
        x[axis] += np.float32(factor) * shift[axis]
        last[axis] = shift[axis] if factor == 1 else 0
    return squared


@kernel
def _climb_each(
    density: Density, positions: Any, tolerance: float, most: int, leap: float, steps: Any, shift: Any
) -> None:
    for i in range(len(positions)):
        steps[i] = 1
        while advance(density, positions[i], shift, steps[i] - 1, leap) > tolerance**2 and steps[i] < most:
            steps[i] += 1


def climb(
    density: Density, starts: np.ndarray, most: int, tolerance: float = ARRIVED, leap: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """Return where each trajectory ends, and how many steps it took."""
    ends = starts.copy()
    steps = np.empty(len(starts), np.int64)

    def work(start: int, stop: int) -> None:
        _climb_each(density, ends[start:stop], tolerance, most, leap, steps[start:stop], scratch(starts))

    for_chunks(work, len(starts), chunk_size(density, USUAL_STEPS))
    return ends, steps


class Modes(NamedTuple):
    groups: np.ndarray  # the mode of each end
    modes: np.ndarray
    steps: int  # that it took to tell them apart


def distinct_modes(density: Density, ends: np.ndarray, most: int, narrowest: float = 1.0) -> Modes:
    """`narrowest` is the least of the points' own bandwidths."""
    ends, weights, first = coalesce(ends, np.ones(len(ends), np.float32), SAME_END * narrowest)
    polished, steps = climb(density, ends, most, POLISHED * narrowest, LEAP * narrowest)
    modes, _, second = coalesce(polished, weights, SAME_MODE * narrowest)
    return Modes(second[first], modes, int(steps.sum()))


@kernel
def _record(density: Density, leap: float, path: Any, shift: Any) -> None:
    for taken in range(len(path) - 1):
        for axis in range(path.shape[1]):
            path[taken + 1, axis] = path[taken, axis]
        advance(density, path[taken + 1], shift, taken, leap)


def retrace(density: Density, starts: np.ndarray, steps: Iterable[int], leap: float = 0.0) -> list[np.ndarray]:
    """Return each start, followed by where so many steps took it. Steps are repeatable, so none needs to be kept."""
    paths = [start[None].repeat(count + 1, axis=0) for start, count in zip(starts, steps, strict=True)]
    for path in paths:
        _record(density, leap, path, scratch(starts))
    return paths


def extended(density: Density, paths: list[np.ndarray], steps: np.ndarray) -> list[np.ndarray]:
    """Go on from each path's end by so many steps, with leaps."""
    onward = (retrace(density, path[-1:], [count], LEAP)[0] for path, count in zip(paths, steps, strict=True))
    return [np.vstack([path, rest[1:]]) for path, rest in zip(paths, onward, strict=True)]


def ending_at(paths: list[np.ndarray], modes: np.ndarray) -> list[np.ndarray]:
    """End each path with a jump to the mode that it was given."""
    return [np.vstack([path, mode]) for path, mode in zip(paths, modes, strict=True)]
