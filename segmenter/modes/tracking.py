"""Kernel tracking by colour histograms (Comaniciu, Ramesh and Meer, as told in Carreira-Perpiñán 2015, section 2.5).

In each frame, pixels weigh by how much likelier their colour is on the target than around it, and mean shift moves the
box up that density. Its size follows the spread of the weights. The pixels are samples on a regular grid, which needs
no search for neighbours, and so has its own sum. Lengths are in half sides of the box, from its centre.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from segmenter.modes.frames import checked_box, checked_frames, sampled
from segmenter.runtime import progress as reporting
from segmenter.runtime.jit import helper, kernel

SAMPLES, WINDOW = 56, 2.0
"""So many on each axis, up to so far from the box's last centre."""
PLACES = WINDOW * ((np.arange(SAMPLES) + 0.5) * 2 / SAMPLES - 1)
BIN_BITS = 4
"""Of each of red, green and blue."""
REACH = 1.7
"""Of the Epanechnikov kernel."""
RARE, LEAST_CHANCE = 2e-4, 0.6
"""A colour's chance of being the target's is its share there over both shares and RARE. It weighs by any excess."""
TARGET_LEARNING, GROUND_LEARNING = 0.04, 0.15
"""The share of each histogram that a frame renews."""
SCALE_GAIN, SHAPE_SHARE, MOST_GROWTH = 0.3, 0.15, 0.08
"""Of a change in spread the box takes up the first share, each axis the second of its own, and at most the third."""
LEAST_VARIANCE = 1e-3
ARRIVED, MOST_STEPS = 0.01, 12


class _Model(NamedTuple):
    target: np.ndarray  # histogram
    ground: np.ndarray
    weights: np.ndarray  # of each bin; the last is for samples outside the frame, and stays 0


@helper
def _moments(bins: Any, weights: Any, x: float, y: float) -> tuple[float, float, float, float]:
    """Return the mean shift at (x, y), and the variances about its end. Where nothing weighs, those are 0."""
    total = sum_x = sum_y = squares_x = squares_y = 0.0
    for row in range(SAMPLES):
        dy = PLACES[row] - y
        for column in range(SAMPLES):
            dx = PLACES[column] - x
            pull = weights[bins[row, column]] * max(1 - (dx * dx + dy * dy) / REACH**2, 0.0)
            total += pull
            sum_x += pull * dx
            sum_y += pull * dy
            squares_x += pull * dx * dx
            squares_y += pull * dy * dy
    if total <= 0:
        return 0.0, 0.0, 0.0, 0.0
    dx, dy = sum_x / total, sum_y / total
    return dx, dy, squares_x / total - dx * dx + LEAST_VARIANCE, squares_y / total - dy * dy + LEAST_VARIANCE


@kernel
def _seek(bins: Any, first: Any, weights: Any) -> tuple[float, float, float, float]:
    """Return the box's move, and the ratio of each variance to that in the first frame.

    A target seldom weighs most at its box's centre. So the box stops where the mean shift is that of the first frame.
    """
    usual_x, usual_y, usual_across, usual_down = _moments(first, weights, 0.0, 0.0)
    x = y = across = down = 0.0
    for _ in range(MOST_STEPS):
        dx, dy, across, down = _moments(bins, weights, x, y)
        if across == 0 or usual_across == 0:
            return 0.0, 0.0, 1.0, 1.0
        x += dx - usual_x
        y += dy - usual_y
        if max(abs(dx - usual_x), abs(dy - usual_y)) < ARRIVED:
            break
    return x, y, across / usual_across, down / usual_down


@kernel
def _learn(bins: Any, x: float, y: float, model: _Model, rates: tuple[float, float], seen: Any) -> None:
    """Blend in the histograms of the box at (x, y), whose middle counts most, and of its surroundings."""
    outside, inner, outer = len(model.target), 1e-9, 1e-9
    for row in range(SAMPLES):
        for column in range(SAMPLES):
            dx, dy, color = PLACES[column] - x, PLACES[row] - y, bins[row, column]
            if color != outside and max(abs(dx), abs(dy)) < 1:
                seen[0, color] += 1 - (dx * dx + dy * dy) / 2
                inner += 1 - (dx * dx + dy * dy) / 2
            elif color != outside:
                seen[1, color] += 1
                outer += 1
    for color in range(outside):
        model.target[color] += rates[0] * (seen[0, color] / inner - model.target[color])
        model.ground[color] += rates[1] * (seen[1, color] / outer - model.ground[color])
        chance = model.target[color] / (model.target[color] + model.ground[color] + RARE)
        model.weights[color] = max(chance - LEAST_CHANCE, 0.0)
        seen[0, color] = seen[1, color] = 0


@kernel
def _bin_colors(rgb: Any, columns: Any, rows: Any, width: int, height: int, bins: Any) -> None:
    for row in range(SAMPLES):
        for column in range(SAMPLES):
            color = 0
            for channel in range(3):
                color = color << BIN_BITS | rgb[row, column, channel] >> 8 - BIN_BITS
            is_inside = 0 <= columns[column] < width and 0 <= rows[row] < height
            bins[row, column] = color if is_inside else 1 << 3 * BIN_BITS


def _bins_around(frame: np.ndarray, centre: np.ndarray, half: np.ndarray) -> np.ndarray:
    columns, rows = np.floor(centre[:, None] + half[:, None] * PLACES).astype(np.intp)
    bins = np.empty((SAMPLES, SAMPLES), np.uint16)
    _bin_colors(sampled(frame, columns, rows), columns, rows, frame.shape[1], len(frame), bins)
    return bins


def _growth(across: float, down: float) -> np.ndarray:
    """From the ratios of the variances."""
    changes = np.log([across, down]) / 2
    changes = SHAPE_SHARE * changes + (1 - SHAPE_SHARE) * changes.sum() / 2
    return np.exp((SCALE_GAIN * changes).clip(-MOST_GROWTH, MOST_GROWTH))


def track(frames: Iterable[ArrayLike], box: ArrayLike, *, progress: reporting.Listener | None = None) -> np.ndarray:
    """Follow a thing through the frames of a clip by its colours, with a box that grows and shrinks with it.

    The thing must differ in colour from its surroundings, and move less than about its own size in a frame. While
    none of its colours is near, the box stays where it is (Carreira-Perpiñán 2015, 2.5).

    Args:
        frames: Arrays of one size, in a list, an array or an iterator: (H, W), or (H, W, 3) in any order of the
            channels. A fourth channel is ignored. They are uint8, uint16, or floats from 0 to 1.
        box: Around the thing in the first frame: left, top, width and height, in pixels.
        progress: As for `segmenter.segment`.

    Returns:
        float64 (frames, 4): left, top, width and height in each frame. Each box is cut to the frame.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> frames = np.zeros((6, 60, 90, 3), np.uint8)
        >>> for time, frame in enumerate(frames):
        ...     frame[20:40, 10 + 8 * time : 30 + 8 * time] = 200, 40, 40
        >>> modes.track(frames, (10, 20, 20, 20))[-1].round().tolist()
        [50.0, 20.0, 20.0, 20.0]
    """
    colors = 1 << 3 * BIN_BITS
    model, seen = _Model(np.zeros(colors), np.zeros(colors), np.zeros(colors + 1)), np.zeros((2, colors))
    with reporting.watched_by(progress):
        clip = checked_frames(frames)
        frame = next(clip)
        size = np.array(frame.shape[1::-1])
        centre, half = checked_box(box, size)
        first = _bins_around(frame, centre, half)
        _learn(first, 0.0, 0.0, model, (1.0, 1.0), seen)
        boxes = [(centre, half)]
        for frame in clip:
            bins = _bins_around(frame, centre, half)
            x, y, across, down = _seek(bins, first, model.weights)
            _learn(bins, x, y, model, (TARGET_LEARNING, GROUND_LEARNING), seen)
            centre = np.minimum(np.maximum(centre + half * (x, y), 0), size)
            half = np.minimum(np.maximum(half * _growth(across, down), 0.5), size)
            boxes.append((centre, half))
    centres, halves = np.transpose(boxes, (1, 0, 2))
    corners = (centres - halves).clip(0)
    return np.hstack([corners, np.minimum(centres + halves, size) - corners])
