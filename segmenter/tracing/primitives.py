"""Fit one straight line, circle or cubic Bézier curve to a run of points, by least squares."""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper, kernel
from segmenter.tracing.plane import TINY, cross, dot, length, unit

MOST_SAMPLES = 64
"""A curve is fitted to at most so many of its points."""
ROUNDS = 6
"""Of fitting a curve, and then finding each point's place on it again."""
RMS_WEIGHT = 2.2
"""An error is the largest distance, or so many times the root mean square if that is more."""
LONGEST_HANDLE = 1.0
"""As a share of the length of the run. Longer ones make loops between the points."""
FAILED = 1e9


@helper
def _error(largest_square: float, squares: float, count: int) -> float:
    return np.sqrt(max(largest_square, RMS_WEIGHT**2 * squares / count))


@kernel
def fit_line(points: Any) -> Any:
    """Return a point of the best line, and its direction along the points."""
    middle = spread = 0j
    for point in points:
        middle += point
    middle *= 1 / len(points)
    for point in points:
        spread += (point - middle) * (point - middle)
    half_angle = np.arctan2(spread.imag, spread.real) / 2
    way = complex(np.cos(half_angle), np.sin(half_angle))
    return middle, way if dot(way, points[len(points) - 1] - points[0]) >= 0 else -way


@kernel
def line_error(points: Any) -> float:
    middle, way = fit_line(points)
    largest = squares = 0.0
    reached = dot(points[0] - middle, way)
    for point in points:
        along = dot(point - middle, way)
        reached = max(reached, along)
        square = cross(way, point - middle) ** 2 + (reached - along) ** 2  # A border that turns back is no line.
        largest = max(largest, square)
        squares = squares + square
    return _error(largest, squares, len(points))


@kernel
def sag(points: Any) -> float:
    """Return how far the best parabola through the points bows from its chord."""
    middle, way = fit_line(points)
    half = max(length(points[len(points) - 1] - points[0]) / 2, TINY)
    moment = norm = 0.0
    for point in points:
        bow = (dot(point - middle, way) / half) ** 2 - 1 / 3
        moment += bow * cross(way, point - middle)
        norm += bow * bow
    return abs(moment) / max(norm, TINY)


@kernel
def fit_circle(points: Any) -> Any:
    """Return the centre, the radius and the error."""
    middle = pull = spread = 0j
    for point in points:
        middle += point * (1 / len(points))
    size = 0.0
    for point in points:
        offset = point - middle
        size += dot(offset, offset)
        spread += offset * offset
        pull += offset * dot(offset, offset)
    centre = middle + (pull * size - spread * pull.conjugate()) * (1 / max(size * size - dot(spread, spread), TINY))
    radius = largest = squares = 0.0
    for point in points:
        radius += length(point - centre) / len(points)
    for point in points:
        square = (length(point - centre) - radius) ** 2
        largest = max(largest, square)
        squares = squares + square
    return centre, radius, _error(largest, squares, len(points))


@helper
def _solve_handles(points: Any, times: Any, start: Any, end: Any, ways: Any) -> Any:
    """Return the two handles, each from its own end. `ways` holds their directions, or zeros to leave them free."""
    first_first = first_second = second_second = 0.0
    first_pull = second_pull = 0j
    for i in range(len(points)):
        t, s = times[i], 1 - times[i]
        first, second = 3 * t * s * s, 3 * t * t * s
        rest = points[i] - start * (s * s * s + first) - end * (t * t * t + second)
        first_first += first * first
        first_second += first * second
        second_second += second * second
        first_pull += rest * first
        second_pull += rest * second
    if ways[0] != 0:
        first_second *= dot(ways[0], ways[1])
        first_pull = complex(dot(first_pull, ways[0]))
        second_pull = complex(dot(second_pull, ways[1]))
    scale = 1 / max(first_first * second_second - first_second * first_second, TINY)
    leaving = (first_pull * second_second - second_pull * first_second) * scale
    arriving = (second_pull * first_first - first_pull * first_second) * scale
    if ways[0] != 0:
        return ways[0] * max(leaving.real, 0.0), ways[1] * max(arriving.real, 0.0)
    return leaving, arriving


@kernel
def fit_cubic(run: Any, start: Any, end: Any, ways: Any, samples: Any, times: Any) -> Any:
    """Return the handles and the error of a curve between two ends. `samples` and `times` are buffers."""
    count = min(len(run), MOST_SAMPLES)
    points, total = samples[:count], 0.0
    for i in range(count):
        points[i] = run[i * (len(run) - 1) // (count - 1)]
        total += length(points[i] - points[max(i - 1, 0)])
        times[i] = total
    for i in range(count):
        times[i] /= max(total, TINY)
    leaving = arriving = 0j
    largest = squares = 0.0
    for _ in range(ROUNDS):
        leaving, arriving = _solve_handles(points, times, start, end, ways)
        bend = (end + arriving - start - leaving * 2) * 3
        twist = end - start - leaving * 3 - bend
        largest = squares = 0.0
        for i in range(1, count - 1):
            t = times[i]
            miss = start + (leaving * 3 + (bend + twist * t) * t) * t - points[i]
            speed = leaving * 3 + (bend * 2 + twist * (3 * t)) * t
            times[i] = min(max(t - dot(miss, speed) / max(dot(speed, speed), TINY), 0.0), 1.0)
            square = cross(miss, unit(speed)) ** 2 if 0 < times[i] < 1 else dot(miss, miss)
            largest = max(largest, square)
            squares = squares + square
    wild = max(length(leaving), length(arriving)) > LONGEST_HANDLE * total
    return leaving, arriving, FAILED if wild else _error(largest, squares, count)
