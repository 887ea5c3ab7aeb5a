"""The filter responses that classes are told apart by, as in ilastik (Berg et al. 2019): colour, edges and texture.

Stored classifiers depend on every number here. A change needs a new format version, with this one kept beside it.
"""

from typing import Any

import cv2
import numpy as np

from segmenter.classes.layout import COARSE, COLORS, FINE
from segmenter.imaging.color.lab_rows import lab_rows
from segmenter.imaging.pyramid import blur
from segmenter.runtime.floats import log
from segmenter.runtime.jit import helper, kernel

GRADIENT = FINE.index("gradient")
SIGMA, TENSOR_SIGMA, SURROUND_SIGMA, GRAIN_SIGMA = 0.8, 1.5, 2.0, 1.0
"""In pixels of the copy that is filtered."""
MARGIN = 3
"""The fine responses of a pixel depend on those within so many rows and columns."""
CALM = 0.2
"""In CIELAB units to a pixel: added to a gradient before its logarithm is taken, since less is just rounding."""
CALM_STEP = 1.0
"""The same in sRGB steps, for the grain."""
f32 = np.float32


@helper
def _compressed(value: Any) -> Any:
    size = log(f32(1) + abs(value))
    return size if value > 0 else -size


@kernel
def _fine(lab: Any, smoothed: Any, out: Any) -> None:
    """Colours are only half blurred, which keeps a pixel at a sharp border on its own side."""
    for y in range(len(out)):
        for channel in range(len(COLORS)):
            sharp, soft, target = lab[y + MARGIN, MARGIN:], smoothed[channel, y + 1, 1:], out[y, channel]
            for x in range(len(target)):
                target[x] = f32(0.5) * (sharp[x, channel] + soft[x])
        above, row, below = smoothed[0, y], smoothed[0, y + 1], smoothed[0, y + 2]
        gradient, larger, smaller = out[y, GRADIENT], out[y, GRADIENT + 1], out[y, GRADIENT + 2]
        for x in range(len(gradient)):
            dx, dy = row[x + 2] - row[x], below[x + 1] - above[x + 1]
            gradient[x] = log(f32(0.5) * np.sqrt(dx * dx + dy * dy) + f32(CALM))
        for x in range(len(gradient)):
            dxx = row[x] + row[x + 2] - f32(2) * row[x + 1]
            dyy = above[x + 1] + below[x + 1] - f32(2) * row[x + 1]
            twist = f32(0.5) * (above[x] - above[x + 2] - below[x] + below[x + 2])
            gap = np.sqrt((dxx - dyy) * (dxx - dyy) + twist * twist)
            larger[x] = _compressed(dxx + dyy + gap)
            smaller[x] = _compressed(dxx + dyy - gap)


def _filtered(lab: np.ndarray, planes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a stack that starts with FINE, and three blurred planes with a rim of 1. `lab` has a rim of MARGIN."""
    inner = slice(MARGIN - 1, 1 - MARGIN)
    smoothed = np.stack([plane[inner, inner] for plane in cv2.split(blur(lab, SIGMA))])
    out = np.empty((len(lab) - 2 * MARGIN, planes, lab.shape[1] - 2 * MARGIN), f32)
    _fine(lab, smoothed, out)
    return out, smoothed


def _with_rim(image: np.ndarray, above: int = MARGIN, below: int = MARGIN) -> np.ndarray:
    return cv2.copyMakeBorder(image, above, below, MARGIN, MARGIN, cv2.BORDER_REPLICATE)


def fine_rows(rgb: np.ndarray, top: int, bottom: int) -> np.ndarray:
    """Return the stack of FINE for some rows of a picture."""
    start, stop = max(top - MARGIN, 0), min(bottom + MARGIN, len(rgb))
    band = _with_rim(rgb[start:stop], MARGIN - (top - start), MARGIN - (stop - bottom))
    return _filtered(lab_rows(band), len(FINE))[0]


def fine_at(rgb: np.ndarray, y: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return (FINE, pixels) for some pixels of a picture. Their surroundings are filtered side by side."""
    around = np.arange(-MARGIN, MARGIN + 1)
    rows = (y + around[:, None]).clip(0, len(rgb) - 1)
    columns = (x[:, None] + around).clip(0, rgb.shape[1] - 1)
    patches = rgb.reshape(-1, 3).take(rows[..., None] * rgb.shape[1] + columns, axis=0).reshape(len(around), -1, 3)
    return _filtered(lab_rows(patches), len(FINE))[0][0, :, :: len(around)]


def steps_of(rgb: np.ndarray) -> np.ndarray:
    """Return uint8 (H, W): the mean step in grey from each pixel to its neighbours below and to the right."""
    grey = cv2.copyMakeBorder(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), 0, 1, 0, 1, cv2.BORDER_REFLECT_101)
    own = grey[:-1, :-1]
    return cv2.addWeighted(cv2.absdiff(own, grey[1:, :-1]), 0.5, cv2.absdiff(own, grey[:-1, 1:]), 0.5, 0)


def coarse_stack(lab: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return the stack of COARSE for a smaller copy. `steps` is the full picture's `steps_of`, averaged alike."""
    out, smoothed = _filtered(_with_rim(lab), len(COARSE))
    chroma, contrast, coherence, grain, *above_surround = out.transpose(1, 0, 2)[len(FINE) :]
    dx, ax, bx = (smoothed[:, 1:-1, 2:] - smoothed[:, 1:-1, :-2]) / 2
    dy, ay, by = (smoothed[:, 2:, 1:-1] - smoothed[:, :-2, 1:-1]) / 2
    chroma[:] = np.log(np.sqrt(ax * ax + ay * ay + bx * bx + by * by) + CALM)
    xx, yy, xy = (blur(moment, TENSOR_SIGMA) for moment in (dx * dx, dy * dy, dx * dy))
    contrast[:] = np.log(np.sqrt(xx + yy) + CALM)
    coherence[:] = np.sqrt((xx - yy) ** 2 + 4 * xy**2) / (xx + yy + CALM**2)
    grain[:] = np.log(blur(steps, GRAIN_SIGMA) + CALM_STEP)
    for plane, color in zip(above_surround, smoothed[:, 1:-1, 1:-1], strict=True):
        lead = color - blur(color, SURROUND_SIGMA)
        plane[:] = np.copysign(np.log(1 + abs(lead)), lead)
    return out
