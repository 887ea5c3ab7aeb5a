"""Cover a run of points with few lines and curves, which join smoothly except at corners."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks
from segmenter.tracing.corners import find_corners, sharpen, soften
from segmenter.tracing.plane import angle, cross, dot, length, meeting, unit
from segmenter.tracing.points import Polylines
from segmenter.tracing.primitives import MOST_SAMPLES, fit_circle, fit_cubic, fit_line, line_error, sag

FEWEST_FOR_A_CURVE = 5
SHORTEST_LINE = 40
"""A line that is only part of a run between corners is at least so many tolerances long."""
LINE_SHARE = 0.45
"""And it reaches at least this share of the way that a curve would."""
STRAIGHT = 0.4
"""In tolerances: the most that the middle of such a line may bow."""
SIDE_SLACK = 1.6
"""A whole side between two corners is a line within so many tolerances, since smoothing itself goes in steps."""
CORNER_SLACK = 2.5
"""And its corners may lie so many times further off, since the lines themselves then settle where they meet."""
LINE_MARGIN = 8
"""One in so many of a line's points at each end may belong to the next bend, and is not fitted."""
SMOOTH_JOIN = np.radians(22)
"""Pieces that meet at a smaller angle, away from any corner, get one tangent."""
JOIN_ERROR = 1.6
"""In tolerances: the error that a curve may take on for the sake of that."""
TIGHTENINGS = 4
"""On a measured border, the least tolerance that needs no more pieces is sought in so many halvings."""
SOFTENING = 2
QUARTER_HANDLE = 0.5522847
"""In radii: the handles of the curve that draws a quarter of a circle."""
START, FIRST_HANDLE, SECOND_HANDLE, END = range(4)
_FREE = (0j, 0j)
_CHAINS_PER_CHUNK = 200
_CIRCLE_ERROR = 1 / 8
"""As a share of the radius: a loop that strays further is no circle, however small it is."""


class Fit(NamedTuple):
    tolerance: float  # in pixels
    reach: int  # of a corner, in points


class Curves(NamedTuple):
    """Chain i has the pieces from `starts[i]` up to `stops[i]`."""

    pieces: np.ndarray  # complex (N, 4): see START. Handles are from their own ends, and both 0 in a line.
    starts: np.ndarray
    stops: np.ndarray


class _Scratch(NamedTuple):
    points: np.ndarray
    corners: np.ndarray
    spare_points: np.ndarray
    spare_corners: np.ndarray
    turns: np.ndarray
    knots: np.ndarray  # where each piece starts among the points, and where the last ends
    straight: np.ndarray
    anchors: np.ndarray  # (pieces, 2): a point and the direction of each line
    samples: np.ndarray
    times: np.ndarray


@kernel
def _fits(points: Any, straight: bool, tolerance: float, scratch: _Scratch) -> bool:
    if straight:
        return line_error(points) <= tolerance
    ends = points[0], points[len(points) - 1]
    return fit_cubic(points, ends[0], ends[1], _FREE, scratch.samples, scratch.times)[2] <= tolerance


@kernel
def _farthest(points: Any, straight: bool, tolerance: float, scratch: _Scratch) -> int:
    """Return the last point up to which one line or curve fits, or 0 for none."""
    last = len(points) - 1
    first_try = 2 if straight else FEWEST_FOR_A_CURVE - 1
    good, bad = 1 if straight else 0, first_try
    if last < first_try:
        return good
    while _fits(points[: bad + 1], straight, tolerance, scratch):
        if bad == last:
            return last
        good, bad = bad, min(2 * bad, last)
    if bad < last <= 2 * bad and _fits(points, straight, tolerance, scratch):
        return last
    while good >= first_try and bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if _fits(points[: middle + 1], straight, tolerance, scratch) else (good, middle)
    return good


@helper
def _inner(count: int) -> slice:
    return slice(count // LINE_MARGIN, count - count // LINE_MARGIN)


@kernel
def _next_piece(points: Any, tolerance: float, scratch: _Scratch) -> Any:
    """Return how many points onwards the first piece ends, and whether it is a line."""
    line = _farthest(points, np.bool_(True), tolerance, scratch)
    long = length(points[line] - points[0]) > SHORTEST_LINE * tolerance
    true_line = sag(points[_inner(line + 1)]) < STRAIGHT * tolerance
    if line == len(points) - 1 and (true_line or not long):
        return line, True
    curve = _farthest(points, np.bool_(False), tolerance, scratch)
    if curve >= line and not (long and true_line and line >= LINE_SHARE * curve):
        return curve, False
    if long and line < len(points) - 1:  # Give back what it took of the next bend.
        middle, way = fit_line(points[_inner(line + 1)])
        least = line - line // LINE_MARGIN
        while line > least and abs(cross(way, points[line] - middle)) > STRAIGHT * tolerance:
            line -= 1
    return line, True


@helper
def _line_start(points: Any, earliest: int, first: int, last: int, tolerance: float) -> int:
    """Take back what the curve before a long line took of it."""
    run = points[first : last + 1]
    if length(run[len(run) - 1] - run[0]) > SHORTEST_LINE * tolerance:
        middle, way = fit_line(run[_inner(len(run))])
        while first > earliest and abs(cross(way, points[first - 1] - middle)) < STRAIGHT * tolerance:
            first -= 1
    return first


@kernel
def _divide(points: Any, first: int, last: int, tolerance: float, scratch: _Scratch, count: int) -> Any:
    """Add the pieces between two corners after `count` others. Return the new count, and how many points they store."""
    cost = 0
    while first < last:
        onwards, straight = _next_piece(points[first : last + 1], tolerance, scratch)
        scratch.knots[count], scratch.straight[count] = first, straight
        if straight and cost and not scratch.straight[count - 1]:
            earliest = scratch.knots[count - 1] + FEWEST_FOR_A_CURVE
            scratch.knots[count] = _line_start(points, earliest, first, first + onwards, tolerance)
        first, count, cost = first + onwards, count + 1, cost + (1 if straight else 3)
    scratch.knots[count] = last
    return count, cost


@kernel
def _divide_evenly(points: Any, first: int, last: int, tolerance: float, scratch: _Scratch, count: int) -> int:
    """Each piece takes as many points as it can and leaves the last few, so a smaller tolerance may cost nothing."""
    run = points[first : last + 1]
    slack = SIDE_SLACK * tolerance
    side = run[_inner(len(run))]
    if line_error(side) <= slack and line_error(run) <= CORNER_SLACK * slack and sag(side) < STRAIGHT * slack:
        scratch.knots[count], scratch.knots[count + 1], scratch.straight[count] = first, last, True
        return count + 1
    after, cost = _divide(points, first, last, tolerance, scratch, count)
    if after == count + 1:
        return after
    too_small = 0.0
    for _ in range(TIGHTENINGS):
        middle = (too_small + tolerance) / 2
        affordable = _divide(points, first, last, middle, scratch, count)[1] <= cost
        too_small, tolerance = (too_small, middle) if affordable else (middle, tolerance)
    return _divide(points, first, last, tolerance, scratch, count)[0]


@helper
def _anchor_line(run: Any, tolerance: float, anchor: Any) -> None:
    middle, way = fit_line(run[_inner(len(run))])
    span = length(run[len(run) - 1] - run[0])
    if span > SHORTEST_LINE * tolerance and span * min(abs(way.real), abs(way.imag)) < tolerance:
        way = unit(complex(way.real, 0) if abs(way.real) > abs(way.imag) else complex(0, way.imag))
    anchor[0], anchor[1] = middle, way


@helper
def _joint(point: Any, before: int, after: int, fit: Fit, scratch: _Scratch) -> Any:
    """Return where two pieces meet: on the line if one is, and where they cross if both are."""
    lines, anchors, joint = 0, scratch.anchors, 0j
    for piece in (before, after):
        if scratch.straight[piece]:
            middle, way = anchors[piece, 0], anchors[piece, 1]
            lines, joint = lines + 1, joint + middle + way * dot(point - middle, way)
    joint = joint * (1 / lines) if lines else point
    if lines < 2:
        return joint
    return meeting(anchors[before, 0], anchors[before, 1], anchors[after, 0], anchors[after, 1], joint, fit.reach)


@helper
def _tangents(piece: Any) -> Any:
    """Return the directions in which a piece leaves its start and arrives at its end."""
    chord = piece[END] - piece[START]
    leaving = piece[FIRST_HANDLE]
    arriving = -piece[SECOND_HANDLE]
    return unit(leaving if leaving != 0 else chord), unit(arriving if arriving != 0 else chord)


@kernel
def _build(points: Any, count: int, loop: bool, fit: Fit, scratch: _Scratch, pieces: Any) -> None:
    """Turn knots into pieces."""
    knots, straight, ways = scratch.knots, scratch.straight, scratch.spare_points
    for i in range(count):
        if straight[i]:
            _anchor_line(points[knots[i] : knots[i + 1] + 1], fit.tolerance, scratch.anchors[i])
    for i in range(count):
        pieces[i, START] = _joint(points[knots[i]], (i - 1) % count, i, fit, scratch) if loop or i else points[0]
    for i in range(count):
        run = points[knots[i] : knots[i + 1] + 1]
        start = pieces[i, START]
        end = pieces[(i + 1) % count, START] if loop or i + 1 < count else run[len(run) - 1]
        handles = _FREE if straight[i] else fit_cubic(run, start, end, _FREE, scratch.samples, scratch.times)[:2]
        pieces[i, FIRST_HANDLE] = handles[0]
        pieces[i, SECOND_HANDLE] = handles[1]
        pieces[i, END] = end
    for i in range(count):  # The common tangent where each piece starts, or 0 at a corner.
        before = (i - 1) % count
        arriving, leaving = _tangents(pieces[before])[1], _tangents(pieces[i])[0]
        smooth = (loop or i > 0) and not scratch.corners[knots[i]] and angle(arriving, leaving) < SMOOTH_JOIN
        common = unit(arriving + leaving)
        if straight[before] or straight[i]:
            common = arriving if straight[before] else leaving
        ways[i] = common if smooth else 0j
    for i in range(count):
        after = (i + 1) % count
        if not straight[i] and (ways[i] != 0 or ways[after] != 0):
            leaving, arriving = _tangents(pieces[i])
            held = ways[i] if ways[i] != 0 else leaving, -ways[after] if ways[after] != 0 else -arriving
            run = points[knots[i] : knots[i + 1] + 1]
            first, second, error = fit_cubic(
                run, pieces[i, START], pieces[i, END], held, scratch.samples, scratch.times
            )
            if error <= JOIN_ERROR * fit.tolerance:
                pieces[i, FIRST_HANDLE], pieces[i, SECOND_HANDLE] = first, second


@kernel
def _draw_circle(points: Any, tolerance: float, pieces: Any) -> bool:
    """Write four quarters if the loop is a circle, and say whether it is."""
    centre, radius, error = fit_circle(points)
    swept = 0.0
    for i in range(len(points)):
        swept += cross(points[i - 1] - centre, points[i] - centre) / 2
    if error > min(tolerance, radius * _CIRCLE_ERROR) or abs(swept) < radius * radius * 2:
        return False
    spoke = complex(radius, 0)
    quarter = 1j if swept > 0 else -1j
    for i in range(4):
        pieces[i, START] = centre + spoke
        pieces[i, FIRST_HANDLE] = spoke * quarter * QUARTER_HANDLE
        pieces[i, END] = centre + spoke * quarter
        pieces[i, SECOND_HANDLE] = spoke * QUARTER_HANDLE
        spoke *= quarter
    return True


@kernel
def _prepare(raw: Any, pinned: Any, loop: bool, measured: bool, reach: int, scratch: _Scratch) -> int:
    """Fill the scratch's points and corners. A loop then starts at a corner if it has one, and ends where it starts."""
    points = scratch.spare_points
    corners = scratch.spare_corners
    count = len(raw)
    for i in range(count):
        scratch.corners[i] = pinned[i]
    find_corners(raw, loop, reach, scratch.turns, scratch.corners[:count])
    if measured:
        count = sharpen(raw, scratch.corners[:count], loop, reach, points, corners)
    else:
        for i in range(count):
            points[i], corners[i] = raw[i], scratch.corners[i]
    first = 0
    for i in range(count if loop else 0):
        first = i if corners[i] else first
    for i in range(count + loop):
        scratch.points[i] = points[(first + i) % count]
        scratch.corners[i] = corners[(first + i) % count]
    if measured:
        soften(scratch.points[: count + loop], scratch.corners, SOFTENING)
    return count + loop


@kernel
def _fit_chains(lines: Polylines, loops: Any, fits: Any, start: int, stop: int, scratch: _Scratch, out: Curves) -> None:
    """`fits` holds the fit of hard borders, then that of measured ones."""
    used = 0
    for chain in range(start, stop):
        span = slice(lines.starts[chain], lines.stops[chain])
        loop, measured, pieces = loops[chain], lines.measured[chain], out.pieces[used:]
        fit = fits[1] if measured else fits[0]
        count: Any = np.int64(0)  # A plain 0 would have numba compile the callees twice.
        if (
            loop
            and span.stop - span.start > 2 * FEWEST_FOR_A_CURVE
            and _draw_circle(lines.points[span], fit.tolerance, pieces)
        ):
            count = 4
        else:
            total = _prepare(lines.points[span], lines.pinned[span], loop, measured, fit.reach, scratch)
            points, first = scratch.points[:total], count
            for last in range(1, total):
                if scratch.corners[last] or last == total - 1:
                    if measured:
                        count = _divide_evenly(points, first, last, fit.tolerance, scratch, count)
                    else:
                        count = _divide(points, first, last, fit.tolerance, scratch, count)[0]
                    first = last
            _build(points, count, loop, fit, scratch, pieces)
        out.starts[chain - start] = used
        out.stops[chain - start] = used + count
        used += count


def _scratch(room: int) -> _Scratch:
    return _Scratch(
        points=np.empty(room, complex),
        corners=np.empty(room, np.bool_),
        spare_points=np.empty(room, complex),
        spare_corners=np.empty(room, np.bool_),
        turns=np.empty(room),
        knots=np.empty(room, np.int64),
        straight=np.empty(room, np.bool_),
        anchors=np.empty((room, 2), complex),
        samples=np.empty(MOST_SAMPLES, complex),
        times=np.empty(MOST_SAMPLES),
    )


def fit_curves(lines: Polylines, loops: np.ndarray, hard: Fit, measured: Fit) -> Curves:
    parts = {}

    def work(start: int, stop: int) -> None:
        lengths = lines.stops[start:stop] - lines.starts[start:stop]
        part = Curves(np.empty((lengths.sum(), 4), complex), np.empty_like(lengths), np.empty_like(lengths))
        _fit_chains(lines, loops, (hard, measured), start, stop, _scratch(lengths.max() + 2), part)
        parts[start] = part.pieces[: part.stops[-1]].copy(), part.stops - part.starts

    for_chunks(work, len(loops), _CHAINS_PER_CHUNK)
    pieces, counts = map(np.concatenate, zip(*(parts[start] for start in sorted(parts)), strict=True))
    return Curves(pieces, counts.cumsum() - counts, counts.cumsum())


def square_curves(corners: np.ndarray, starts: np.ndarray) -> Curves:
    """Follow the pixels' own sides."""
    points = corners @ np.array([1, 1j])
    steps = np.diff(points, prepend=0, append=0)
    kept = steps[:-1] != steps[1:]
    kept[starts[:-1]] = kept[starts[1:] - 1] = True
    places = np.flatnonzero(kept)
    onward = ~np.isin(places[1:], starts)
    pieces = np.zeros((np.count_nonzero(onward), 4), complex)
    pieces[:, START] = points[places[:-1][onward]]
    pieces[:, END] = points[places[1:][onward]]
    bounds = np.searchsorted(places[:-1][onward], starts)
    return Curves(pieces, bounds[:-1], bounds[1:])
