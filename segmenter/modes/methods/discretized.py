"""Mean shift with a discretised space (Carreira-Perpiñán 2015, section 2.7).

A trajectory stops on entering a cell that an earlier one visited, and takes that one's mode. The paper divides the
image plane alone. Here cells divide every axis, so that two surfaces that meet at an edge never share one.
"""

from typing import Any

import numpy as np

from segmenter.modes.climbing import ARRIVED, LEAP, advance
from segmenter.modes.cloud import Cloud, Found, cell_side
from segmenter.modes.density import Density, estimate
from segmenter.modes.trajectory_batches import Followers, Wave, batches, leave_footprint, run_wave
from segmenter.runtime.hashing import find_slot, hash_table, scramble
from segmenter.runtime.jit import helper, kernel

_CELLS_PER_POINT = 8
"""Room in the table. Once it is full, further cells go unmarked, which only costs steps."""


@helper
def _cell(x: Any, cell_size: float) -> Any:
    """Return a 64-bit hash of the cell's coordinates."""
    key = np.uint64(1)
    for axis in range(len(x)):
        key = scramble(key + np.uint64(np.int64(np.floor(x[axis] / cell_size + 0.5))))
    return np.int64(key)


@kernel
def _follow(density: Density, wave: Wave, shift: Any, visited: Any, cell_size: float, most: int) -> None:
    table, cells, owners = visited
    for i in range(len(wave.positions)):
        moving = True
        while True:
            entry = table[find_slot(table, cells, _cell(wave.positions[i], cell_size), 0)]
            if entry >= 0:
                wave.joined[i] = owners[entry]
                break
            leave_footprint(wave, i, cell_size / 4)
            if not moving or wave.steps[i] == most:
                break
            moving = advance(density, wave.positions[i], shift, wave.steps[i], LEAP) > ARRIVED**2
            wave.steps[i] += 1


@kernel
def _mark(wave: Wave, taken: Any, visited: Any, count: int, cell_size: float) -> int:
    table, cells, owners = visited
    for i in range(len(taken)):
        for footprint in wave.footprints[i, : wave.lengths[i]]:
            cell = _cell(footprint, cell_size)
            slot = find_slot(table, cells, cell, 0)
            if table[slot] < 0 and count < len(cells):
                table[slot] = count
                cells[count] = cell
                owners[count] = taken[i]
                count += 1
    return count


def find(cloud: Cloud, *, cell_size: float, max_iterations: int) -> Found:
    points = cloud.points
    cell_size = cell_side(cell_size, points.shape[1])
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    room = _CELLS_PER_POINT * len(points)
    visited = hash_table(room), np.empty(room, np.int64), np.empty(room, np.int64)
    followers, marked = Followers(density, cloud), 0
    for batch in batches(density, points):
        wave = run_wave(_follow, density, points[batch], visited, cell_size, max_iterations)
        followers.add(batch, wave)
        marked = _mark(wave, batch, visited, marked, cell_size)
    return followers.conclude(max_iterations)
