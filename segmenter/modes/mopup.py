"""Mop-up mean shift (Ameijeiras-Alonso and Einbeck 2023, section 5.4).

A trajectory runs from a point that has no mode yet. Then all points within `tube_radius` of it take its mode.
"""

from typing import Any

import numpy as np

from segmenter.jit import kernel
from segmenter.modes.climbing import ARRIVED, advance, distinct_modes, paths
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import Density, estimate
from segmenter.modes.nearby import Grid, empty_grid, insert, nearest_within, square, squared_distance
from segmenter.modes.waves import Wave, batches, leave_footprint, record_ends, run_wave


@kernel
def _follow(density: Density, wave: Wave, shift: Any, peaks: Grid, ends: Any, tube_radius: float, most: int) -> None:
    """The last, slow stretch is skipped where it would end inside the tube around a known mode."""
    for i in range(len(wave.positions)):
        leave_footprint(wave, i, 0.0)
        while wave.joined[i] < 0 and wave.steps[i] < most:
            wave.steps[i] += 1
            squared = advance(density, wave.positions[i], shift)
            leave_footprint(wave, i, tube_radius / 3)
            wave.joined[i] = nearest_within(peaks, ends, wave.positions[i], tube_radius)
            if squared < ARRIVED**2:
                break


@kernel
def _mop(grid: Grid, points: Any, wave: Wave, taken: Any, tube_radius: float, gaps: Any, labels: Any) -> None:
    """Where tubes overlap, the nearest trajectory wins."""
    for i in range(len(taken)):
        for footprint in wave.footprints[i, : wave.lengths[i]]:
            top, left = square(grid, footprint, -tube_radius)
            bottom, right = square(grid, footprint, tube_radius)
            for row in range(top, bottom + 1):
                for column in range(left, right + 1):
                    point = grid.first[row, column]
                    while point >= 0:
                        squared = squared_distance(points[point], footprint)
                        if squared <= min(gaps[point], tube_radius**2):
                            gaps[point], labels[point] = squared, taken[i]
                        point = grid.following[point]


def find(cloud: Cloud, *, tube_radius: float, max_iterations: int) -> Found:
    points, density = cloud.points, estimate(cloud.points, cloud.weights, cloud.reach)
    grid, peaks, known = empty_grid(points, tube_radius), empty_grid(points, 2 * tube_radius), np.empty_like(points)
    insert(grid, points, 0, len(points))
    labels, gaps, steps = np.full(len(points), -1), np.full(len(points), 1e30, np.float32), 0
    ends: list[np.ndarray] = []
    for batch in batches(np.random.default_rng(0).permutation(len(points))):
        wave = run_wave(_follow, density, points[batch[labels[batch] < 0]], peaks, known, tube_radius, max_iterations)
        before = len(ends)
        _mop(grid, points, wave, record_ends(wave, ends), tube_radius, gaps, labels)
        known[before : len(ends)] = wave.positions[wave.joined < 0]
        insert(peaks, known, before, len(ends))
        steps += wave.steps.sum()
    groups, modes = distinct_modes(density, np.array(ends), max_iterations)
    return Found(groups[labels], modes, steps / len(points), paths(density, cloud, max_iterations))
