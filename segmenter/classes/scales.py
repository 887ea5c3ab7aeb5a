"""A picture's filter responses at six scales, from its single pixels up to about a twentieth of its side.

The smaller copies are kept whole. The responses at full size are worked out for just the rows or pixels in use.
"""

import math

import cv2
import numpy as np

from segmenter.classes.filters import CALM, GRADIENT, coarse_stack, fine_at, fine_rows, steps_of
from segmenter.classes.layout import COPIES, FINE
from segmenter.classes.planes import Shape, Stack, band_height, held, interpolated
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.pyramid import scaled_shape, spread
from segmenter.runtime import progress
from segmenter.runtime.threads import for_chunks

COARSEST_SIDE = 22
"""Each copy is half as wide as the one before, or less if that brings the last one down to this side."""
PREVIEW_PIXELS = 2**19
SURVEYED_PIXELS = 1024
"""So many evenly spaced pixels stand for a whole picture."""
ROW_PLANES, SCATTERED_PLANES = 2, 20
"""Working memory for each filter, in planes: over whole rows, and at scattered pixels."""


def side_of(shape: Shape) -> float:
    """Return the side of a square with as many pixels."""
    return math.sqrt(shape[0] * shape[1])


def lattice(shape: Shape, small: Shape, rows: slice = slice(None)) -> tuple[np.ndarray, np.ndarray]:
    """Return y and x of the pixel at the middle of each cell of a smaller grid, row after row."""
    y, x = np.meshgrid(spread(shape[0], small[0])[rows], spread(shape[1], small[1]), indexing="ij")
    return y.ravel().astype(np.int64), x.ravel().astype(np.int64)


def with_pixels(shape: Shape, most: int) -> Shape:
    return scaled_shape(shape, math.sqrt(most) / side_of(shape))


def sharpness(rgb: np.ndarray) -> float:
    """Return the logarithm of the median curvature. Scaling a picture changes it, and cropping hardly does."""
    shape = rgb.shape[0], rgb.shape[1]
    curvatures = fine_at(rgb, *lattice(shape, with_pixels(shape, SURVEYED_PIXELS)))[GRADIENT + 1 :]
    return math.log(np.median(abs(curvatures).sum(axis=0)) + CALM)


def _averaged(image: np.ndarray, shape: Shape) -> np.ndarray:
    return cv2.resize(image, shape[::-1], interpolation=cv2.INTER_AREA)


def _coarse_stacks(rgb: np.ndarray) -> list[np.ndarray]:
    shape = rgb.shape[0], rgb.shape[1]
    ratio = max(2.0, (side_of(shape) / COARSEST_SIDE) ** (1 / COPIES))
    shapes = [scaled_shape(shape, ratio ** -(copy + 1)) for copy in range(COPIES)]
    lab = lab_rows(_averaged(rgb, shapes[0]))
    steps = _averaged(steps_of(rgb).astype(np.float32), shapes[0])
    stacks = []
    for copy, small in enumerate(shapes):
        progress.report()
        if copy:
            lab, steps = _averaged(lab, small), _averaged(steps, small)
        stacks.append(coarse_stack(lab, steps))
    return stacks


def _nearest(planes: np.ndarray, shape: Shape) -> np.ndarray:
    """Return a stack at the cells of a grid that is no finer."""
    rows, columns = spread(len(planes), shape[0]), spread(planes.shape[2], shape[1])
    return planes.take(rows, axis=0).take(columns, axis=2)


class Scales:
    """Making one is the slow part."""

    def __init__(self, rgb: np.ndarray) -> None:
        self.rgb = rgb
        self.shape: Shape = rgb.shape[0], rgb.shape[1]
        self.preview_shape = with_pixels(self.shape, PREVIEW_PIXELS)
        self._coarse = _coarse_stacks(rgb)
        self._preview: list[Stack] | None = None

    def at(self, y: np.ndarray, x: np.ndarray) -> np.ndarray:
        """Return (FILTERS, pixels)."""
        coarse = (interpolated(planes, y, x, self.shape) for planes in self._coarse)
        return np.vstack([fine_at(self.rgb, y, x), *coarse])

    def whole(self) -> list[Stack]:
        """Return a stack for each scale, the finest first."""
        if self.preview_shape == self.shape:
            return self.preview()
        return [Stack(self.shape, lambda top, bottom: fine_rows(self.rgb, top, bottom)), *map(held, self._coarse)]

    def preview(self) -> list[Stack]:
        """As `whole`, at evenly spaced pixels. None is averaged, so a classifier sees what it would at full size."""
        if self._preview is None:
            small = self.preview_shape
            coarse = [_nearest(planes, small) if len(planes) > small[0] else planes for planes in self._coarse]
            self._preview = list(map(held, [self._fine_preview(), *coarse]))
        return self._preview

    def _fine_preview(self) -> np.ndarray:
        height, width = self.preview_shape
        out = np.empty((height, len(FINE), width), np.float32)
        is_whole = self.preview_shape == self.shape

        def work(top: int, bottom: int) -> None:
            if is_whole:
                out[top:bottom] = fine_rows(self.rgb, top, bottom)
            else:
                found = fine_at(self.rgb, *lattice(self.shape, self.preview_shape, slice(top, bottom)))
                out[top:bottom] = found.reshape(len(FINE), -1, width).transpose(1, 0, 2)

        for_chunks(work, height, band_height(width, len(FINE) * (ROW_PLANES if is_whole else SCATTERED_PLANES)))
        return out
