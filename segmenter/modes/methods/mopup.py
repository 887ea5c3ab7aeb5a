"""Mop-up mean shift (Ameijeiras-Alonso and Einbeck 2023, section 5.4).

A point within `tube_radius` of a finished trajectory takes its mode, without a step. Any other runs a trajectory of
its own. Beyond the paper, that one ends early if it enters the core of a tube, since it would only retrace it.
"""

from typing import Any

import numpy as np

from segmenter.modes.climbing import ARRIVED, LEAP, advance
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, estimate
from segmenter.modes.nearby import Grid, empty_grid, insert, nearest_within
from segmenter.modes.trajectory_batches import Followers, Wave, batches, footprints_of, leave_footprint, run_wave
from segmenter.runtime.jit import kernel

CORE = 0.4
"""As a share of the tube's radius."""
_FOOTPRINTS_PER_POINT = 8
"""Once so many are stored, further trajectories make no tubes, which only costs steps."""


@kernel
def _follow(density: Density, wave: Wave, shift: Any, grid: Grid, tubes: Any, tube_radius: float, most: int) -> None:
    footprints, owners = tubes
    for i in range(len(wave.positions)):
        near = nearest_within(grid, footprints, wave.positions[i], tube_radius)
        moving = True
        while near < 0 and moving and wave.steps[i] < most:
            leave_footprint(wave, i, CORE * tube_radius)
            moving = advance(density, wave.positions[i], shift, wave.steps[i], LEAP) > ARRIVED**2
            wave.steps[i] += 1
            near = nearest_within(grid, footprints, wave.positions[i], CORE * tube_radius)
        wave.joined[i] = owners[near] if near >= 0 else -1


def find(cloud: Cloud, *, tube_radius: float, max_iterations: int) -> Found:
    points = cloud.points
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    room = _FOOTPRINTS_PER_POINT * len(points)
    grid = empty_grid(points, CORE * tube_radius)._replace(following=np.empty(room, np.int32))
    footprints = np.empty((room, points.shape[1]), np.float32)
    owners = np.empty(room, np.int64)
    followers, stored = Followers(density, cloud), 0
    for batch in batches(density, points):
        wave = run_wave(_follow, density, points[batch], grid, (footprints, owners), tube_radius, max_iterations)
        followers.add(batch, wave)
        makers, new = (part[: room - stored] for part in footprints_of(wave))
        footprints[stored : stored + len(new)] = new
        owners[stored : stored + len(new)] = batch[makers]
        insert(grid, footprints, stored, stored + len(new))
        stored += len(new)
    return followers.conclude(max_iterations)
