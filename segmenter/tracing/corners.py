"""Find the corners of a run of points, and sharpen them. Smoothing has rounded each by about a pixel."""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper, kernel
from segmenter.tracing.plane import angle, meeting

LEAST_TURN = np.radians(28)
SURE_TURN = np.radians(80)
WIDER = 2.5
SUDDEN = 0.56
"""A corner turns by at least LEAST_TURN within its reach. Unless that is a SURE_TURN, it is the share SUDDEN of the
turn within a WIDER reach. On a round bend that share is 1 / WIDER."""
FARTHEST_TIP = 1.25
"""In reaches: how far a corner may move out to where its two sides meet."""


@helper
def _at(points: Any, i: int, loop: bool) -> Any:
    return points[i % len(points) if loop else min(max(i, 0), len(points) - 1)]


@helper
def _turn(points: Any, i: int, reach: int, loop: bool) -> float:
    return angle(points[i] - _at(points, i - reach, loop), _at(points, i + reach, loop) - points[i])


@kernel
def find_corners(points: Any, loop: bool, reach: int, turns: Any, corners: Any) -> None:
    """Add to the marks in `corners`. `reach` counts points, and `turns` is a buffer."""
    count = len(points)
    if loop and count < 2 * WIDER * reach:
        return
    for i in range(count):
        inside = loop or reach <= i < count - reach
        turn = _turn(points, i, reach, loop) if inside else 0.0
        turns[i] = np.pi if corners[i] else turn
    for i in range(count):
        sharpest = turns[i] > LEAST_TURN
        for distance in range(1, reach + 1 if sharpest else 0):
            sharpest &= _at(turns[:count], i - distance, loop) < turns[i] >= _at(turns[:count], i + distance, loop)
        if sharpest and (turns[i] > SURE_TURN or turns[i] > SUDDEN * _turn(points, i, int(WIDER * reach), loop)):
            corners[i] = True


@kernel
def sharpen(points: Any, corners: Any, loop: bool, reach: int, sharp: Any, sharp_corners: Any) -> int:
    """Copy the points, with each corner moved to where its sides meet and its rounding left out. Return how many."""
    count, rounding = 0, reach // 2
    for i in range(len(points)):
        point, rounded = points[i], False
        for distance in range(1, rounding + 1):
            rounded |= _at(corners, i - distance, loop) or _at(corners, i + distance, loop)
        if corners[i]:
            before = _at(points, i - rounding - 1, loop)
            after = _at(points, i + rounding + 1, loop)
            arriving = before - _at(points, i - rounding - 1 - reach, loop)
            leaving = after - _at(points, i + rounding + 1 + reach, loop)
            point = meeting(before, arriving, after, leaving, point, FARTHEST_TIP * reach)
        if corners[i] or not rounded or (not loop and (i == 0 or i == len(points) - 1)):
            sharp[count], sharp_corners[count] = point, corners[i]
            count += 1
    return count


@kernel
def soften(points: Any, corners: Any, passes: int) -> None:
    """Average out the noise of single points, in place. Ends and corners stay, and round bends do not shrink."""
    for turn in range(2 * passes):
        pull, before = -0.5 if turn % 2 else 0.5, points[0]
        for i in range(1, len(points) - 1):
            here = points[i]
            if not (corners[i - 1] or corners[i] or corners[i + 1]):
                points[i] += ((before + points[i + 1]) * 0.5 - here) * pull
            before = here
