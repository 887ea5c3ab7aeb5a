"""Run trajectories that profit from earlier ones, on several threads and yet repeatably.

They run in waves of a fixed size. Those of one wave know only what earlier waves found.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.climbing import LEAP, climb, distinct_modes, ending_at, extended, retrace
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, chunk_size, scratch, step
from segmenter.modes.nearby import squared_distance
from segmenter.runtime import progress
from segmenter.runtime.jit import helper
from segmenter.runtime.threads import for_chunks

FOOTPRINTS = 96
"""The most positions of one trajectory that are remembered."""
FOLLOWED, FEWEST_FOLLOWERS = 0.004, 12
"""A trajectory is finished once it carries this share of the weight, and as much as so many average points."""
FIRST_WAVE, LARGEST_WAVE = 8, 4096
"""In trajectories. Waves start small, since each can only use the paths of those before it."""
_USUAL_STEPS = 3
"""Of a trajectory. It only sizes the chunks of work."""


class Wave(NamedTuple):
    positions: np.ndarray  # (n, D): the starts, then the ends
    footprints: np.ndarray  # (n, FOOTPRINTS, D)
    lengths: np.ndarray  # how many footprints each trajectory left
    steps: np.ndarray
    joined: np.ndarray  # the point whose earlier trajectory each one joined, or -1


@helper
def leave_footprint(wave: Wave, i: int, spacing: float) -> None:
    """Remember where trajectory `i` stands, unless its last footprint is within `spacing`."""
    length, x = wave.lengths[i], wave.positions[i]
    if length < FOOTPRINTS and (length == 0 or squared_distance(x, wave.footprints[i, length - 1]) > spacing**2):
        for axis in range(len(x)):
            wave.footprints[i, length, axis] = x[axis]
        wave.lengths[i] += 1


def footprints_of(wave: Wave) -> tuple[np.ndarray, np.ndarray]:
    """Return the trajectory that left each footprint, and its position."""
    makers = np.arange(len(wave.lengths)).repeat(wave.lengths)
    firsts = wave.lengths.cumsum() - wave.lengths
    return makers, wave.footprints[makers, np.arange(len(makers)) - firsts[makers]]


def batches(density: Density, points: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the points' indices in batches that grow, as there is less left to discover.

    The highest come first, so that a peak has its own trajectories before any from across a saddle can claim it.
    """
    order = np.argsort(-step(density, points)[1], kind="stable")
    count = len(points)
    done = 0
    while done < count:
        progress.report(done / count)
        size = min(FIRST_WAVE + done // 2, LARGEST_WAVE)
        yield order[done : done + size]
        done += size


def run_wave(follow: Callable[..., Any], density: Density, starts: np.ndarray, *known: Any) -> Wave:
    """Call the kernel `follow(density, wave, shift, *known)` on parts of a wave from `starts`."""
    count = len(starts)
    footprints = np.empty((count, FOOTPRINTS, starts.shape[1]), np.float32)
    wave = Wave(starts, footprints, np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, -1))

    def work(start: int, stop: int) -> None:
        follow(density, Wave(*(field[start:stop] for field in wave)), scratch(starts), *known)

    for_chunks(work, count, min(chunk_size(density, _USUAL_STEPS), count // 4 + 1))
    return wave


def much_weight(cloud: Cloud) -> float:
    return max(FOLLOWED * len(cloud.weights), FEWEST_FOLLOWERS)


class Followers:
    """Which trajectory each one joined.

    One wrong join near a saddle would mislead all that later join it. So a trajectory that many follow is finished.
    """

    def __init__(self, density: Density, cloud: Cloud) -> None:
        self._density = density
        self._cloud = cloud
        self._stops = cloud.points.copy()
        self._leaders, self._steps = np.empty((2, len(cloud.points)), np.int64)
        self._batches: list[np.ndarray] = []

    def add(self, batch: np.ndarray, wave: Wave) -> None:
        self._stops[batch], self._steps[batch] = wave.positions, wave.steps
        self._leaders[batch] = np.where(wave.joined < 0, batch, wave.joined)
        self._batches.append(batch)

    def _much_followed(self) -> np.ndarray:
        """Return the trajectories to finish. Each takes its followers' weight off the one that it had joined."""
        carried = self._cloud.weights.astype(float)
        most, heavy = much_weight(self._cloud), []
        for batch in reversed(self._batches):
            joined = batch[self._leaders[batch] != batch]
            heavy.append(joined[carried[joined] > most])
            light = joined[carried[joined] <= most]
            np.add.at(carried, self._leaders[light], carried[light])
        return np.concatenate(heavy)

    def conclude(self, most: int) -> Found:
        density = self._density
        traced = self._cloud.traced
        leaders = self._leaders
        steps = self._steps
        paths = retrace(density, self._cloud.points[traced], steps[traced], LEAP)
        heavy = self._much_followed()
        more = np.zeros_like(steps)
        self._stops[heavy], more[heavy] = climb(density, self._stops[heavy], most, leap=LEAP)
        leaders[heavy] = heavy
        for batch in self._batches:
            leaders[batch] = leaders[leaders[batch]]
        ends, own = np.unique(leaders, return_inverse=True)
        groups, modes, polishing = distinct_modes(density, self._stops[ends], most)
        ordering = len(steps)  # `batches` takes a step from every point.
        taken = (ordering + steps.sum() + more.sum() + polishing) / len(steps)
        paths = extended(density, paths, more[traced])
        return Found(groups[own], modes, taken, ending_at(paths, modes[groups[own[traced]]]))
