"""Walk each border between two labels once, so that both neighbours get the very same curve.

Coordinates are (x, y) of pixel corners. A chain runs from junction to junction, or round a loop.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime.jit import helper, kernel

EAST, SOUTH, WEST, NORTH = range(4)
_STEPS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_WAYS = 15
_JUNCTION, _FALLING, _RISING = 16, 32, 64
"""A corner has a bit for each way by which a border leaves it, and these. Where two labels cross like a chequerboard,
the two pixels of the falling or of the rising diagonal count as joined."""


class Chains(NamedTuple):
    corners: np.ndarray  # int32 (M, 2), one chain after another
    starts: np.ndarray  # (chains + 1,)
    sides: np.ndarray  # int32 (chains, 2): the labels to the right and to the left, going forwards
    loops: np.ndarray  # bool (chains,): whether it meets no junction


@helper
def label_at(labels: Any, y: int, x: int) -> Any:
    """Beyond the frame lies label 0."""
    inside = 0 <= y < labels.shape[0] and 0 <= x < labels.shape[1]
    return labels[np.uint64(y), np.uint64(x)] if inside else np.int32(0)


@helper
def pixel_to_the_right(corners: Any, i: int) -> Any:
    """Return (y, x) of the pixel to the right of the step from corner `i`, and the step across to the left one."""
    across = np.int64(corners[i + 1, 0] - corners[i, 0])
    down = np.int64(corners[i + 1, 1] - corners[i, 1])
    y = corners[i, 1] + (down + across - 1) // 2
    x = corners[i, 0] + (across - down - 1) // 2
    return y, x, -across, down


@helper
def _thinner_diagonal(labels: Any, y: int, x: int) -> int:
    """Join the label of which less lies around, since that is the line and the other its ground."""
    falling = labels[y, x]
    rising = labels[y, x - 1]
    lead = 0
    for v in range(y - 2, y + 2):
        for u in range(x - 2, x + 2):
            lead += int(label_at(labels, v, u) == falling) - int(label_at(labels, v, u) == rising)
    return _FALLING if lead < 0 or (lead == 0 and falling > rising) else _RISING


@kernel
def _mark_ways(labels: Any, ways: Any) -> int:
    """`ways` starts as 0 where no border can pass. Return the length of all borders."""
    height, width = labels.shape
    length = 0
    for y in range(height + 1):
        for x in range(width + 1):
            if not ways[y, x]:
                continue
            above_left, above_right = label_at(labels, y - 1, x - 1), label_at(labels, y - 1, x)
            below_left, below_right = label_at(labels, y, x - 1), label_at(labels, y, x)
            east, south = int(above_right != below_right), int(below_left != below_right)
            west, north = int(above_left != below_left), int(above_left != above_right)
            marks = east << EAST | south << SOUTH | west << WEST | north << NORTH
            if marks == _WAYS and above_left == below_right and above_right == below_left:
                marks |= _thinner_diagonal(labels, y, x)
            elif east + south + west + north > 2 or (y % height == 0 and x % width == 0):
                marks |= _JUNCTION
            ways[y, x] = marks
            length += east + south
    return length


@helper
def _way_out(marks: int, way_in: int) -> int:
    """Return the way by which a border goes on from a corner, or -1 if it has been walked."""
    if marks & (_FALLING | _RISING):
        way = 3 - way_in if marks & _FALLING else way_in ^ 1  # Round a pixel of the other diagonal.
        return way if marks >> way & 1 else -1
    for way in range(4):
        if marks >> way & 1:
            return way
    return -1


@kernel
def _walk(labels: Any, ways: Any, chains: Chains) -> int:
    """Use up the borders in `ways`. Return the number of chains."""
    corners, starts, sides, loops = chains
    used = count = 0
    for looping in (False, True):
        for top in range(ways.shape[0]):
            for left in range(ways.shape[1]):
                while ways[top, left] & _WAYS and (looping or ways[top, left] & _JUNCTION):
                    x = left
                    y = top
                    way = _way_out(ways[top, left] & _WAYS, 0)
                    corners[used, 0], corners[used, 1] = x, y
                    while way >= 0:
                        ways[y, x] ^= 1 << way
                        x, y = x + _STEPS[way, 0], y + _STEPS[way, 1]
                        ways[y, x] ^= 1 << (way ^ 2)
                        used += 1
                        corners[used, 0], corners[used, 1] = x, y
                        way = -1 if ways[y, x] & _JUNCTION else _way_out(ways[y, x], way ^ 2)
                    y, x, down, across = pixel_to_the_right(corners, starts[count])
                    sides[count, 0] = label_at(labels, y, x)
                    sides[count, 1] = label_at(labels, y + down, x + across)
                    loops[count] = looping
                    used, count = used + 1, count + 1
                    starts[count] = used
    return count


def walk_borders(labels: np.ndarray) -> Chains:
    """`labels` is int32 and contiguous."""
    ways = np.ones((labels.shape[0] + 1, labels.shape[1] + 1), np.uint8)
    first = labels[:-1, :-1]
    ways[1:-1, 1:-1] = (first != labels[:-1, 1:]) | (first != labels[1:, :-1]) | (first != labels[1:, 1:])
    length = _mark_ways(labels, ways)
    room = Chains(
        np.empty((2 * length, 2), np.int32),
        np.zeros(length + 1, np.int64),
        np.empty((length, 2), np.int32),
        np.empty(length, np.bool_),
    )
    count = _walk(labels, ways, room)
    return Chains(room.corners[: room.starts[count]], room.starts[: count + 1], room.sides[:count], room.loops[:count])
