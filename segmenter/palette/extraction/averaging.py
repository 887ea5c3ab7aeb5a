"""Average a picture down to the size at which its colours are judged.

At that size a halved, trimmed or resaved copy is nearly the same picture. The sums are whole numbers, so a mirrored or
turned copy gives exactly the mirrored or turned average, which OpenCV's `resize` does not.
"""

import math
from typing import Any

import cv2
import numpy as np

from segmenter.imaging.picture import Picture, kernel_alpha
from segmenter.imaging.pyramid import scaled_shape
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_chunks

AVERAGED_PIXELS = 256 * 256
OPACITY = 3
"""The channel that follows red, green and blue."""
_ROWS_PER_CHUNK = 32
_BELL = np.array([1, 5, 10, 10, 5, 1]) / 32


@kernel
def _average_rows(rgb: Any, alpha: Any, top: int, bottom: int, line: Any, opacities: Any, out: Any) -> None:
    """`rgb` is (H, 3 W). Lengths are scaled so that pixels of both sizes start and end on whole numbers."""
    height, width = rgb.shape[0], rgb.shape[1] // 3
    rows, columns = out.shape[0], out.shape[1]
    for row in range(top, bottom):
        for i in range(len(line)):
            line[i] = 0
        for x in range(width):
            opacities[x] = 0 if len(alpha) else 255 * height
        for y in range(row * height // rows, ((row + 1) * height - 1) // rows + 1):
            overlap = np.float64(min((y + 1) * rows, (row + 1) * height) - max(y * rows, row * height))
            if not len(alpha):
                for i in range(len(line)):
                    line[i] += 255 * overlap * rgb[y, i]
                continue
            for x in range(width):
                opacities[x] += overlap * alpha[y, x]
                for i in range(3 * x, 3 * x + 3):
                    line[i] += overlap * alpha[y, x] * rgb[y, i]
        for column in range(columns):
            red = green = blue = total = 0.0
            for x in range(column * width // columns, ((column + 1) * width - 1) // columns + 1):
                overlap = np.float64(min((x + 1) * columns, (column + 1) * width) - max(x * columns, column * width))
                red += overlap * line[3 * x]
                green += overlap * line[3 * x + 1]
                blue += overlap * line[3 * x + 2]
                total += overlap * opacities[x]
            for channel, value in enumerate((red, green, blue, total)):
                out[row, column, channel] = value


def averaged_shape(picture: Picture) -> tuple[int, int]:
    """Transparent pixels do not count, so a cut-out is judged as finely as a whole picture."""
    return scaled_shape(picture.shape, math.sqrt(AVERAGED_PIXELS / visible_pixels(picture)))


def visible_pixels(picture: Picture) -> int:
    """Count them, as at least a quarter of all, which bounds the work on a sparse picture."""
    pixels = math.prod(picture.shape)
    return pixels if picture.alpha is None else max(int(np.count_nonzero(picture.alpha)), pixels // 4)


def area_sums(picture: Picture, shape: tuple[int, int]) -> np.ndarray:
    """Return (h, w, 4): red, green and blue times opacity, then opacity, summed over each pixel of `shape`."""
    height, width = picture.shape
    sums = np.empty((*shape, OPACITY + 1))
    rgb = picture.rgb.reshape(height, 3 * width)

    def work(top: int, bottom: int) -> None:
        _average_rows(rgb, kernel_alpha(picture), top, bottom, np.empty(3 * width), np.empty(width), sums)

    for_chunks(work, len(sums), _ROWS_PER_CHUNK)
    return sums


def _soft_sums(picture: Picture, shape: tuple[int, int]) -> np.ndarray:
    """Let each small pixel overlap its neighbours. Plain boxes would change much when the picture shifts a little."""
    fine = area_sums(picture, (2 * shape[0], 2 * shape[1]))
    return cv2.sepFilter2D(fine, -1, _BELL, _BELL, anchor=(2, 2), borderType=cv2.BORDER_REFLECT)[::2, ::2]


def average(picture: Picture, shape: tuple[int, int]) -> np.ndarray:
    """Return float32 (h, w, 4): red, green, blue and opacity, in 0..1."""
    sums = area_sums(picture, shape) if shape == picture.shape else _soft_sums(picture, shape)
    sums[..., :OPACITY] /= np.maximum(sums[..., OPACITY:], 1e-9) * 255
    sums[..., OPACITY] /= 255 * math.prod(picture.shape)
    return sums.astype(np.float32)


def upright(image: np.ndarray) -> np.ndarray:
    """Return the same one of an image's eight turns and mirrorings, whichever is given. Rounding then agrees too."""
    turns = [np.rot90(side, quarters) for side in (image, image[::-1]) for quarters in range(4)]
    first_rows = [(turn.shape, turn[0].tobytes()) for turn in turns]  # These nearly always decide, and cost little.
    tied = [turn for turn, row in zip(turns, first_rows, strict=True) if row == min(first_rows)]
    return np.ascontiguousarray(min(tied, key=np.ndarray.tobytes))
