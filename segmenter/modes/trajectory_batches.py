"""Run trajectories that profit from earlier ones, on several threads and yet repeatably.

They run in waves of a fixed size. Those of one wave know only what earlier waves found.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.climbing import LEAP, distinct_modes, ending_at, retrace
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, chunk_size, scratch, step
from segmenter.modes.nearby import squared_distance
from segmenter.runtime import progress
from segmenter.runtime.jit import helper
from segmenter.runtime.threads import for_chunks

FOOTPRINTS = 96
"""The most positions of one trajectory that are remembered."""


class Wave(NamedTuple):
    positions: np.ndarray  # (n, D): the starts, then the ends
    footprints: np.ndarray  # (n, FOOTPRINTS, D)
    lengths: np.ndarray  # how many footprints each trajectory left
    steps: np.ndarray
    joined: np.ndarray  # the end that each trajectory takes from an earlier one, or -1


@helper
def leave_footprint(wave: Wave, i: int, spacing: float) -> None:
    """Remember where trajectory `i` stands, unless its last footprint is within `spacing`."""
    length, x = wave.lengths[i], wave.positions[i]
    if length < FOOTPRINTS and (length == 0 or squared_distance(x, wave.footprints[i, length - 1]) > spacing**2):
        for axis in range(len(x)):
            wave.footprints[i, length, axis] = x[axis]
        wave.lengths[i] += 1


def batches(density: Density, points: np.ndarray) -> Iterator[np.ndarray]:
    """Yield the points' indices in batches that grow, as there is less left to discover.

    The highest come first, so that a peak has its own trajectories before any from across a saddle can claim it.
    """
    order, count, done = np.argsort(-step(density, points)[1], kind="stable"), len(points), 0
    while done < count:
        progress.report(done / count)
        size = min(8 + done // 2, 4096)
        yield order[done : done + size]
        done += size


def run_wave(follow: Callable[..., Any], density: Density, starts: np.ndarray, *known: Any) -> Wave:
    """Call the kernel `follow(density, wave, shift, *known)` on parts of a wave from `starts`."""
    count = len(starts)
    footprints = np.empty((count, FOOTPRINTS, starts.shape[1]), np.float32)
    wave = Wave(starts, footprints, np.zeros(count, np.int64), np.zeros(count, np.int64), np.full(count, -1))

    def work(start: int, stop: int) -> None:
        follow(density, Wave(*(field[start:stop] for field in wave)), scratch(starts), *known)

    for_chunks(work, count, min(chunk_size(density, 10), count // 4 + 1))
    return wave


def record_ends(wave: Wave, ends: list[np.ndarray]) -> np.ndarray:
    """Add the ends that the wave found itself to `ends`. Return the index of each trajectory's end."""
    new, taken = wave.joined < 0, wave.joined.copy()
    taken[new] = len(ends) + np.arange(np.count_nonzero(new))
    ends.extend(wave.positions[new])
    return taken


def conclude(
    density: Density, cloud: Cloud, ends: list[np.ndarray], taken: np.ndarray, steps: np.ndarray, most: int
) -> Found:
    """`taken` is the end that each point took, and `steps` how many of its own it made before that."""
    groups, modes, polishing = distinct_modes(density, np.array(ends), most)
    labels, traced = groups[taken], cloud.traced
    paths = ending_at(retrace(density, cloud.points[traced], steps[traced], LEAP), modes[labels[traced]])
    ordering = len(steps)  # `batches` takes a step from every point.
    return Found(labels, modes, (ordering + steps.sum() + polishing) / len(steps), paths)
