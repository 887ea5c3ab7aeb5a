"""Mean shift as sparse EM (Carreira-Perpiñán 2015, section 2.7). Lengths are in bandwidths.

A full step weighs every point, and picks the near ones as the plausible set. The partial steps that follow weigh only
those anew, while the rest pull as they did. A trajectory ends only on a full step, and so at a true mode.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.modes.climbing import ARRIVED, USUAL_STEPS
from segmenter.modes.density import LANES, Density, chunk_size, run_at, scratch, shift_at, shift_within
from segmenter.modes.nearby import squared_distance
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

PLAUSIBLE = 4.0
"""The radius of the plausible set."""
LEAST_SHARE = 0.8
"""Of the density. In many dimensions the near points may give less, and the trajectory then takes only full steps."""
LONGEST_PARTIAL = 0.07
"""Longer steps would leave the set behind before its gathering has paid."""
DRIFT = 0.6
"""A full step is due so far from the last."""
SLOW = 0.7
"""Where each step is less than this share of the last, the end is too near for a set to pay."""
f32 = np.float32


class _State(NamedTuple):
    """One thread's buffers."""

    shift: np.ndarray
    anchor: np.ndarray  # where the last full step started
    frozen: np.ndarray  # the far points' part of that step
    centre: np.ndarray  # of the plausible set
    squares: np.ndarray  # the distances of a run's points
    slots: np.ndarray  # of the plausible ones in that run


@helper
def _gather(density: Density, near: Density, state: _State) -> Any:
    """Copy the plausible set about the anchor into `near`. Return its length, padded to whole lanes."""
    x, squares, slots = state.anchor, state.squares, state.slots
    low, high = run_at(density, x)
    columns, length, weight = density.columns, np.uint64(high - low), len(x)
    for j in range(length):
        squares[j] = 0
    for axis in range(len(x)):
        values, here = columns[axis, low:high], x[axis]
        state.centre[axis] = here
        for j in range(length):
            squares[j] += (values[j] - here) * (values[j] - here)
    precisions, count = columns[weight + 1, low:high], np.uint64(0)
    for j in range(length):
        slots[count] = j
        count += np.uint64(squares[j] * precisions[j] < f32(PLAUSIBLE**2))
    padded = (np.int64(count) + LANES - 1) // LANES * LANES
    for row in range(len(columns)):
        values, copies = columns[row, low:high], near.columns[row]
        for j in range(count):
            copies[j] = values[slots[j]]
        for padding in range(np.int64(count), padded):
            copies[padding] = 0
    return padded


@helper
def _full_step(density: Density, x: Any, state: _State) -> tuple[float, float]:
    """Return the density where `x` stood, and the step's squared length."""
    height = shift_at(density, x, state.shift)
    for axis in range(len(x)):
        state.anchor[axis], state.frozen[axis] = x[axis], state.shift[axis]
        x[axis] += state.shift[axis]
    return height, squared_distance(x, state.anchor)


@helper
def _partial_steps(near: Density, count: int, share: Any, x: Any, state: _State, unit: float, most: int) -> int:
    """Step on the plausible set, which holds `share` of the density. Return the number of steps."""
    for taken in range(1, most + 1):
        shift_within(near, 0, count, x, state.shift)
        squared = f32(0)
        for axis in range(len(x)):
            move = share * state.shift[axis] + state.frozen[axis] - (1 - share) * (x[axis] - state.anchor[axis])
            x[axis] += move
            squared += move * move
        if squared <= (ARRIVED * unit) ** 2 or squared_distance(x, state.anchor) > (DRIFT * unit) ** 2:
            return taken
    return most


@kernel
def _climb_each(
    density: Density, near: Density, positions: Any, unit: float, most: int, steps: Any, state: _State
) -> None:
    for i in range(len(positions)):
        x, count, before, is_sparse = positions[i], 0, unit**2, True
        while steps[i] < most:
            height, squared = _full_step(density, x, state)
            steps[i] += 1
            if squared <= (ARRIVED * unit) ** 2:
                break
            is_crawling, before = SLOW**2 * before < squared < (LONGEST_PARTIAL * unit) ** 2, squared
            if count and squared_distance(state.anchor, state.centre) > (DRIFT * unit) ** 2:
                count = 0
            if is_sparse and is_crawling and not count:
                count = _gather(density, near, state)
            if count:
                share = f32(shift_within(near, 0, count, state.anchor, state.shift) / height)
                if share < LEAST_SHARE:
                    count, is_sparse = 0, False
                    continue
                for axis in range(len(x)):
                    state.frozen[axis] -= share * state.shift[axis]
                steps[i] += _partial_steps(near, count, share, x, state, unit, most - steps[i])
                before = 0.0


def climb_sparsely(density: Density, starts: np.ndarray, most: int, unit: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    """Return where each trajectory ends, and its steps of both kinds. `unit` is the narrowest bandwidth."""
    ends, steps = starts.copy(), np.zeros(len(starts), np.int64)
    room = int((density.starts[:, -1] - density.starts[:, 0]).max()) + 2 * LANES

    def work(start: int, stop: int) -> None:
        near = density._replace(columns=np.empty((len(density.columns), room), f32))
        anchor, frozen, centre = np.empty((3, starts.shape[1]), f32)
        state = _State(scratch(starts), anchor, frozen, centre, np.empty(room, f32), np.empty(room, np.uint32))
        _climb_each(density, near, ends[start:stop], unit, most, steps[start:stop], state)

    for_chunks(work, len(starts), chunk_size(density, USUAL_STEPS // 4))
    return ends, steps
