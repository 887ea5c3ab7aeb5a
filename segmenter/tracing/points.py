"""Turn chains of pixel corners into points on the true borders."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime.jit import helper, kernel
from segmenter.tracing.chains import Chains
from segmenter.tracing.coverage import UNKNOWN
from segmenter.tracing.plane import cross, dot

KNOWN_SHARE = 0.5
SMOOTHED_OFFSET = 0.04
"""A chain is measured if that share of its offsets is known, and they are on average at least this many pixels."""
DIRECTION_STEPS = 2
STEEPEST = 1.5
"""An offset is along the pixel grid. It counts only if the border, over so many steps to either side, leaves the step's
own direction by at most this slope."""
SLACK = 0.45
"""How far a hard border may slide towards a pixel's centre. Below a half, every pixel stays on its own side."""
TAUT_PASSES = 12
CORNER_RUN = 4
"""On a hard border, a turn between two straight runs this long is a true corner."""
NEAR_POINT, FAR_POINT = 1, 4
"""A measured chain comes to its junction along the line through these of its points."""
JUNCTION_HOLD = 0.02
JUNCTION_REACH = 1.5
"""How firmly a junction keeps its pixel corner against one such line, and how many pixels it may move."""


class Polylines(NamedTuple):
    """The points of an open chain start and end with its junctions. Those of a loop do not repeat the first."""

    points: np.ndarray  # complex, with room between the chains
    pinned: np.ndarray  # bool: the true corners of hard borders
    starts: np.ndarray
    stops: np.ndarray
    measured: np.ndarray  # bool (chains,): whether it lies on a smoothed edge


@helper
def _corner(corners: Any, i: int, loop: bool) -> Any:
    last = len(corners) - 1
    i = i % last if loop else min(max(i, 0), last)
    return complex(corners[i, 0], corners[i, 1])


@helper
def _is_measured(offsets: Any) -> bool:
    known, total = 0, 0.0
    for offset in offsets:
        known += offset != UNKNOWN
        total += abs(offset) if offset != UNKNOWN else 0.0
    return known >= KNOWN_SHARE * len(offsets) and total > SMOOTHED_OFFSET * known


@helper
def _measured_points(corners: Any, offsets: Any, loop: bool, points: Any) -> int:
    count = 0
    for i in range(len(offsets)):
        here, there = _corner(corners, i, loop), _corner(corners, i + 1, loop)
        way = _corner(corners, i + 1 + DIRECTION_STEPS, loop) - _corner(corners, i - DIRECTION_STEPS, loop)
        along = abs(cross(there - here, way)) <= STEEPEST * abs(dot(there - here, way))
        by_junction = not loop and (i == 0 or i == len(offsets) - 1)
        if offsets[i] != UNKNOWN and along and not by_junction:
            points[count] = (here + there) * 0.5 + (there - here) * -1j * offsets[i]
            count += 1
    return count


@helper
def _is_true_corner(corners: Any, i: int, loop: bool) -> bool:
    run = CORNER_RUN if loop else min(CORNER_RUN, i, len(corners) - 1 - i)
    here = _corner(corners, i, loop)
    before = _corner(corners, i - run, loop) - here
    after = _corner(corners, i + run, loop) - here
    return run >= 2 and dot(before, before) == dot(after, after) == run * run and dot(before, after) == 0


@helper
def _hard_points(corners: Any, loop: bool, points: Any, pinned: Any, slacks: Any) -> int:
    """Write a point for each step and each true corner, and in `slacks` the way along which each may slide."""
    count = 0
    for i in range(len(corners) - 1):
        here, there = _corner(corners, i, loop), _corner(corners, i + 1, loop)
        if _is_true_corner(corners, i, loop):
            points[count], pinned[count], slacks[count] = here, True, 0
            count += 1
        points[count], slacks[count] = (here + there) * 0.5, (there - here) * 1j
        count += 1
    return count


@helper
def _pull_taut(points: Any, slacks: Any, homes: Any, loop: bool) -> None:
    """Straighten a staircase, with each point held within its slack."""
    count = len(points)
    for i in range(count):
        homes[i] = points[i]
    for _ in range(TAUT_PASSES):
        for i in range(0 if loop else 1, count if loop else count - 1):
            middle = (points[i - 1] + points[(i + 1) % count]) * 0.5
            points[i] = homes[i] + slacks[i] * min(max(dot(middle - homes[i], slacks[i]), -SLACK), SLACK)


@kernel
def _place_points(chains: Chains, offsets: Any, lines: Polylines, slacks: Any, homes: Any) -> None:
    for chain in range(len(chains.loops)):
        first = chains.starts[chain]
        last = chains.starts[chain + 1] - 1
        loop = chains.loops[chain]
        corners = chains.corners[first : last + 1]
        ends = 0 if loop else 1
        points = lines.points[lines.starts[chain] :]
        pinned = lines.pinned[lines.starts[chain] :]
        measured = _is_measured(offsets[first:last])
        count = _measured_points(corners, offsets[first:last], loop, points[ends:]) if measured else 0
        if not measured or (loop and count < 4):
            measured = False
            count = _hard_points(corners, loop, points[ends:], pinned[ends:], slacks[ends:])
        count += 2 * ends
        if not loop:
            points[0] = _corner(corners, 0, loop)
            points[count - 1] = _corner(corners, len(corners), loop)
        if not measured:
            _pull_taut(points[:count], slacks, homes, loop)
        lines.stops[chain] = lines.starts[chain] + count
        lines.measured[chain] = measured


def _settle_junctions(lines: Polylines, loops: np.ndarray, shape: tuple[int, ...]) -> None:
    """Move each junction to where the measured borders that meet there point."""
    chains = np.flatnonzero(~loops)
    ends = np.concatenate([lines.starts[chains], lines.stops[chains] - 1])
    inward = np.repeat([1, -1], len(chains))
    junctions, kinds = np.unique(lines.points[ends], return_inverse=True)
    used = np.tile(lines.measured[chains] & (lines.stops[chains] - lines.starts[chains] > FAR_POINT + 1), 2)
    near, far = (lines.points[ends[used] + inward[used] * place] for place in (NEAR_POINT, FAR_POINT))
    normals = 1j * (far - near) / np.maximum(abs(far - near), 1e-9)
    gaps = ((near - junctions[kinds[used]]) * normals.conj()).real
    # On the frame a junction slides only along it.
    x = normals.real * (junctions.real % shape[1] != 0)[kinds[used]]
    y = normals.imag * (junctions.imag % shape[0] != 0)[kinds[used]]
    sums: Any = (np.bincount(kinds[used], one, len(junctions)) for one in (x * x, x * y, y * y, x * gaps, y * gaps))
    xx, xy, yy, to_x, to_y = sums
    xx, yy = xx + JUNCTION_HOLD, yy + JUNCTION_HOLD
    moves = (yy * to_x - xy * to_y + 1j * (xx * to_y - xy * to_x)) / (xx * yy - xy * xy)
    moves *= JUNCTION_REACH / np.maximum(abs(moves), JUNCTION_REACH)
    lines.points[ends] += moves[kinds]


def border_points(chains: Chains, offsets: np.ndarray, shape: tuple[int, ...]) -> Polylines:
    lengths = np.diff(chains.starts)
    rooms = lengths + lengths // 2 + 2  # True corners lie at least two steps apart.
    starts = rooms.cumsum() - rooms
    lines = Polylines(
        np.empty(rooms.sum(), complex), np.zeros(rooms.sum(), np.bool_), starts, starts.copy(), chains.loops.copy()
    )
    _place_points(chains, offsets, lines, *np.empty((2, rooms.max()), complex))
    _settle_junctions(lines, chains.loops, shape)
    return lines
