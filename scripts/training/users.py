"""Simulated users: their first marks, and their corrections. `wanted` is the mask that they have in mind."""

import math

import cv2
import numpy as np

from segmenter.settings.cutouts import DROP, KEEP

PLAIN_ERROR = 3
"""In pixels: an error of this depth is one that people see."""
Random = np.random.Generator


def depth_in(mask: np.ndarray) -> np.ndarray:
    return cv2.distanceTransform(np.pad(mask, 1).view(np.uint8), cv2.DIST_L2, 3)[1:-1, 1:-1]


def _any_point(where: np.ndarray, rng: Random) -> tuple[int, int]:
    y, x = np.divmod(rng.choice(np.flatnonzero(where)), where.shape[1])
    return int(x), int(y)


def _apart(where: np.ndarray, others: list[tuple[int, int]], rng: Random) -> tuple[int, int]:
    """Return the one of a few random points that lies farthest from the others."""
    choices = [_any_point(where, rng) for _ in range(6)]
    return max(choices, key=lambda point: min((math.dist(point, other) for other in others), default=0))


def _click(marks: np.ndarray, depth: np.ndarray, kind: int, rng: Random) -> None:
    x, y = _any_point(depth >= rng.choice([1, 1, 1, 0.7, 0.4]) * depth.max(), rng)
    cv2.circle(marks, (x, y), int(np.clip(depth[y, x] - 1, 0, rng.choice([0, 3, 3, 5]))), kind, -1)


def correct(marks: np.ndarray, mask: np.ndarray, wanted: np.ndarray, rng: Random) -> None:
    """Mark an error in or near its middle. Mostly that is a click on the largest one."""
    missed, extra = (depth_in(error) * (marks == 0) for error in (wanted & ~mask, mask & ~wanted))
    kind, depth = (KEEP, missed) if missed.max() >= extra.max() else (DROP, extra)
    if depth.max() > PLAIN_ERROR and rng.random() < 0.2:
        x, y = _any_point(np.maximum(missed, extra) > PLAIN_ERROR, rng)
        kind, depth = (KEEP, missed) if missed[y, x] else (DROP, extra)
        _, errors = cv2.connectedComponents((depth > PLAIN_ERROR / 2).view(np.uint8))
        depth = depth * (errors == errors[y, x])
    if depth.max() > PLAIN_ERROR and rng.random() < 0.15:
        room = kind * (depth > PLAIN_ERROR)
        _stroke(marks, room, _any_point(depth == depth.max(), rng), rng.uniform(0, np.pi), rng.uniform(15, 120))
    elif depth.max() > 0:
        _click(marks, depth, kind, rng)


def _stroke(marks: np.ndarray, room: np.ndarray, middle: tuple[int, int], angle: float, length: float) -> None:
    """Draw a straight stroke to both sides of `middle`, as far as it stays within `room`, which holds its kind."""
    ends = []
    for side in (-1, 1):
        path = middle + side * np.arange(length / 2 + 1)[:, None] * [np.cos(angle), np.sin(angle)]
        x, y = path.astype(int).clip(0, [marks.shape[1] - 1, marks.shape[0] - 1]).T
        last = np.logical_and.accumulate(room[y, x] > 0).sum() - 1
        ends.append((int(x[last]), int(y[last])))
    cv2.line(marks, *ends, int(room[middle[::-1]]), 1 + int(length) % 6)


def one_click(wanted: np.ndarray, rng: Random) -> np.ndarray:
    marks = np.zeros(wanted.shape, np.uint8)
    _click(marks, depth_in(wanted), KEEP, rng)
    return marks


def any_click(wanted: np.ndarray, rng: Random) -> np.ndarray:
    marks = np.zeros(wanted.shape, np.uint8)
    depth = depth_in(wanted)
    marks[_any_point(depth >= min(3, depth.max()), rng)[::-1]] = KEEP
    return marks


def ground_click(wanted: np.ndarray, rng: Random) -> np.ndarray:
    return DROP * any_click(~wanted, rng)


def no_marks(wanted: np.ndarray, rng: Random) -> np.ndarray:
    """Ask for the subject. A box around the whole picture comes to the same."""
    return np.zeros(wanted.shape, np.uint8)


def box(wanted: np.ndarray, rng: Random) -> np.ndarray:
    left, top, width, height = cv2.boundingRect(wanted.view(np.uint8))
    before, above, after, below = rng.uniform(0, rng.choice([10, 16, 16, 50]), 4).astype(int)
    marks = np.full(wanted.shape, DROP, np.uint8)
    marks[max(top - above, 0) : top + height + below, max(left - before, 0) : left + width + after] = 0
    return marks


def ground_strokes(wanted: np.ndarray, rng: Random) -> np.ndarray:
    """People draw a few strokes around the object, each along its outline."""
    marks = np.zeros(wanted.shape, np.uint8)
    size = np.sqrt(wanted.sum())
    away = cv2.distanceTransform((~wanted).view(np.uint8), cv2.DIST_L2, 3)
    room = DROP * (away >= min(7, away.max()))
    slope_down, slope_across = np.gradient(cv2.blur(away, (41, 41)))
    middles: list[tuple[int, int]] = []
    for _ in range(rng.choice([1, 2, 3, 3, 3, 3, 3, 4])):
        gap = min(10 + rng.uniform(0, 25) + rng.uniform(0, 0.25) * size, away.max())
        ring = (abs(away - gap) < 2) & (room > 0)
        x, y = _apart(ring, middles, rng)
        middles.append((x, y))
        angle = np.arctan2(slope_across[y, x], -slope_down[y, x]) + rng.normal(0, 0.35)
        _stroke(marks, room, (x, y), angle, rng.uniform(50, 150))
    return marks


def strokes(wanted: np.ndarray, rng: Random) -> np.ndarray:
    """Add a short stroke along the object, in its thick part."""
    marks = ground_strokes(wanted, rng) * (rng.random() < 0.9)
    depth = depth_in(wanted)
    moments = cv2.moments(wanted.view(np.uint8))
    along = np.arctan2(2 * moments["mu11"], moments["mu20"] - moments["mu02"]) / 2
    for _ in range(rng.choice([1, 1, 1, 1, 2])):
        middle = _any_point(depth >= rng.uniform(0.5, 0.9) * depth.max(), rng)
        length = rng.uniform(0.25, 0.7) * np.sqrt(wanted.sum())
        _stroke(marks, KEEP * (depth >= 0.25 * depth.max()), middle, along + rng.normal(0, 0.35), length)
    return marks


def broad_marks(wanted: np.ndarray, rng: Random) -> np.ndarray:
    """Paint all but a band along the border."""
    depth = depth_in(wanted)
    away = cv2.distanceTransform((~wanted).view(np.uint8), cv2.DIST_L2, 3)
    inner, outer = rng.uniform(3, 25, 2)
    return (KEEP * (depth > min(inner, depth.max() / 2)) + DROP * (away > outer)).astype(np.uint8)


def around_soft_parts(alpha: np.ndarray, rng: Random) -> np.ndarray:
    """Paint all that is plainly solid or clear, and stay well away from the rest."""
    inner, outer = rng.uniform(0.005, 0.04, 2) * max(alpha.shape)
    depth = depth_in(alpha > 250)
    away = cv2.distanceTransform((alpha < 5).view(np.uint8), cv2.DIST_L2, 3)
    return (KEEP * (depth > min(inner, depth.max() / 2)) + DROP * (away > outer)).astype(np.uint8)
