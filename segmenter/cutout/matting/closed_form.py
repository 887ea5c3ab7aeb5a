"""Closed-form matting (Levin, Lischinski and Weiss 2008), held near a first guess.

Within each 3 x 3 window, alpha should be a linear function of colour. pymatting solves the same system, but compiles
at import, cannot share a process with our threads, and builds its matrix for the whole picture.
"""

from typing import Any

import cv2
import numpy as np

from segmenter.runtime.jit import helper, kernel

NOISE = 3e-8
"""The variance, of colours in 0..1, below which a window counts as flat."""
_REACH = 2
_SIDE = 2 * _REACH + 1
_OWN = _SIDE**2 // 2
"""A pixel is tied to the square of this side around it, and to itself at this place."""
_WINDOW = 9
_SETTLED = 1e-10
"""The mean squared residual at which steps stop."""
_NEIGHBOURS = np.ones((3, 3), np.uint8)
f32, u32 = np.float32, np.uint32


@helper
def _centre_window(rgb: Any, y: int, x: int, offsets: Any) -> None:
    """Write each pixel's colour less the window's mean, as (3, 9)."""
    for channel in range(3):
        mean = 0.0
        for i in range(_WINDOW):
            offsets[channel, i] = rgb[u32(y + i // 3 - 1), u32(x + i % 3 - 1), channel] * (1 / 255)
            mean += offsets[channel, i]
        for i in range(_WINDOW):
            offsets[channel, i] -= mean * (1 / _WINDOW)


@helper
def _whiten(offsets: Any, noise: float) -> None:
    """Make the three rows orthonormal, as far as they rise above the noise: Cholesky's method on their products."""
    rr = gg = bb = _WINDOW * noise
    rg = rb = gb = 0.0
    for i in range(_WINDOW):
        r, g, b = offsets[0, i], offsets[1, i], offsets[2, i]
        rr, gg, bb = rr + r * r, gg + g * g, bb + b * b
        rg, rb, gb = rg + r * g, rb + r * b, gb + g * b
    per_red = 1 / np.sqrt(rr)
    red_in_green, red_in_blue = rg * per_red, rb * per_red
    per_green = 1 / np.sqrt(gg - red_in_green**2)
    green_in_blue = (gb - red_in_green * red_in_blue) * per_green
    per_blue = 1 / np.sqrt(bb - red_in_blue**2 - green_in_blue**2)
    for i in range(_WINDOW):
        offsets[0, i] *= per_red
        offsets[1, i] = (offsets[1, i] - red_in_green * offsets[0, i]) * per_green
        offsets[2, i] = (offsets[2, i] - red_in_blue * offsets[0, i] - green_in_blue * offsets[1, i]) * per_blue


@kernel
def _add_windows(rgb: Any, windows: Any, numbers: Any, noise: float, offsets: Any, ties: Any) -> None:
    """Sum the matting Laplacian's row for each pixel that has a number."""
    for y in range(1, rgb.shape[0] - 1):
        for x in range(1, rgb.shape[1] - 1):
            if not windows[y, x]:
                continue
            _centre_window(rgb, y, x, offsets)
            _whiten(offsets, noise)
            for i in range(_WINDOW):
                number = numbers[u32(y + i // 3 - 1), u32(x + i % 3 - 1)]
                if number >= 0:
                    row = ties[u32(number)]
                    corner = _OWN - i // 3 * _SIDE - i % 3
                    r, g, b = offsets[0, i], offsets[1, i], offsets[2, i]
                    for j in range(_WINDOW):
                        likeness = 1 / _WINDOW + r * offsets[0, j] + g * offsets[1, j] + b * offsets[2, j]
                        row[u32(corner + j // 3 * _SIDE + j % 3)] -= likeness
                    row[_OWN] += 1


@helper
def _apply(ties: Any, runs: Any, plane: Any, out: Any) -> None:
    """Multiply the matrix with a plane. Each row of `runs` is y, x, first number and length."""
    for run in range(len(runs)):
        y, x, first, length = runs[run, 0], runs[run, 1], runs[run, 2], runs[run, 3]
        sums = out[first : first + length]
        for i in range(len(sums)):
            sums[i] = 0
        for down in range(_SIDE):
            line, top = plane[y + down, x:], down * _SIDE
            a, b, c = ties[top, first:], ties[top + 1, first:], ties[top + 2, first:]
            d, e = ties[top + 3, first:], ties[top + 4, first:]
            for i in range(len(sums)):
                sums[i] += (
                    a[i] * line[i] + b[i] * line[i + 1] + c[i] * line[i + 2] + d[i] * line[i + 3] + e[i] * line[i + 4]
                )


@helper
def _spread(values: Any, runs: Any, plane: Any) -> None:
    for run in range(len(runs)):
        line = plane[runs[run, 0] + _REACH, runs[run, 1] + _REACH :]
        source = values[runs[run, 2] :]
        for i in range(runs[run, 3]):
            line[i] = source[i]


@helper
def _dot(first: Any, second: Any) -> Any:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def _descend(ties: Any, runs: Any, steps: int, plane: Any, vectors: Any) -> None:
    """Conjugate gradients, scaled by the diagonal. `vectors` starts with the residual, and ends with the change."""
    residual = vectors[0]
    scaled = vectors[1]
    direction = vectors[2]
    product = vectors[3]
    change = vectors[4]
    diagonal, size = ties[_OWN], 1.0
    for _ in range(steps):
        for i in range(len(residual)):
            scaled[i] = residual[i] / diagonal[i]
        before, size = size, _dot(residual, scaled)
        if size <= _SETTLED * len(residual):
            break
        for i in range(len(residual)):
            direction[i] = scaled[i] + f32(size / before) * direction[i]
        _spread(direction, runs, plane)
        _apply(ties, runs, plane, product)
        length = f32(size / max(_dot(direction, product), 1e-20))
        for i in range(len(residual)):
            change[i] += length * direction[i]
            residual[i] -= length * product[i]


@kernel
def _multiply(ties: Any, runs: Any, plane: Any, out: Any) -> None:
    _apply(ties, runs, plane, out)


def _runs(places: np.ndarray, width: int) -> np.ndarray:
    """Return y, x, first number and length of each run of pixels along a row."""
    firsts = np.flatnonzero((np.diff(places, prepend=-2) > 1) | (places % width == 0))
    return np.column_stack([*np.divmod(places[firsts], width), firsts, np.diff(firsts, append=len(places))])


def solve(rgb: np.ndarray, guess: np.ndarray, free: np.ndarray, pull: np.ndarray | float, steps: int) -> np.ndarray:
    """Return float32 alpha, equal to `guess` but where `free` is true.

    `pull`, above 0, is how firmly each of those pixels is held to its guess. A flat window ties with about 1.
    """
    places = np.flatnonzero(free)
    alpha = np.array(guess, f32, order="C")
    numbers = np.full(free.shape, -1, np.int32)
    numbers.ravel()[places] = np.arange(len(places))
    ties = np.zeros((len(places), _SIDE**2), f32)
    windows = cv2.dilate(free.view(np.uint8), _NEIGHBOURS)
    _add_windows(np.ascontiguousarray(rgb), windows, numbers, NOISE, np.empty((3, _WINDOW)), ties)
    ties = np.ascontiguousarray(ties.T)
    runs = _runs(places, free.shape[1])

    plane = np.pad(-alpha, _REACH)
    vectors = np.zeros((5, len(places)), f32)
    _multiply(ties, runs, plane, vectors[0])  # The pull has no force yet, since alpha starts at the guess.
    ties[_OWN] += pull
    plane[:] = 0
    _descend(ties, runs, steps, plane, vectors)
    alpha.ravel()[places] = np.clip(alpha.ravel()[places] + vectors[-1], 0, 1)
    return alpha
