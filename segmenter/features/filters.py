"""Filter responses of each pixel at the working size: colour and texture bins, and gradients at three scales.

Lengths are in pixels of a picture 481 long.
"""

from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.imaging.pyramid import blur, scaled_shape
from segmenter.runtime.jit import kernel

BINS = 16
HISTOGRAMS = 5
"""L, a, b, the strength of texture, and its direction."""
CHROMA_GAIN = 2.5
"""People draw borders at weaker steps in colour than in lightness."""
MEDIUM_LAB, BROAD_LAB, TEXTURE, MEDIUM_GRADIENTS, SURROUND, RELATIVE_GRADIENT = 0, 3, 6, 7, 9, 10
"""Where each response starts in `Responses.soft`. From MEDIUM_GRADIENTS on they are sizes of gradients."""
SOFT_RESPONSES = RELATIVE_GRADIENT + 1
LIGHTNESS_GRADIENT, CHROMA_GRADIENT, COSINE, SINE = range(4)
"""The channels of `_gradient`. The first two are also those of `Responses.sharp`."""
SHARP_RESPONSES = CHROMA_GRADIENT + 1
_HALF_CHROMA = 25.0
"""In CIELAB units: a and b this far from grey lie half way to the end of their compressed scale."""
_CHROMA_SPAN = 0.6
"""That scale reaches this share of the bins to either side of the middle, so its far ends are cut off."""
_MOST_TEXTURE = 3.5
"""The logarithm of the fine gradient that fills the last bin."""
MEDIUM_GAIN, CALM_GRADIENT = 1.2, 6
"""A border's strength counts the medium gradient so many times, and is judged against its surround plus the latter."""
GRAIN_BLUR, BROAD_BLUR, TEXTURE_BLUR, SURROUND_BLUR = 0.7, 1.1, 1.5, 2.5
"""Sigmas: the first at half the size, and the rest at a quarter."""
f32, u64 = np.float32, np.uint64


class Responses(NamedTuple):
    bins: np.ndarray  # uint8 (H, W, HISTOGRAMS)
    sharp: np.ndarray  # float32 (H, W, 2): the size of the fine gradient of lightness and of chroma
    soft: np.ndarray  # float32 (H / 2, W / 2, SOFT_RESPONSES)
    colors: np.ndarray  # float32 (H / 2, W / 2, 3)
    grain: np.ndarray  # float32 (H / 2, W / 2, 4): the fine gradient's mean nearby, as `_gradients` has it


@kernel
def _gradients(lab: Any, out: Any) -> None:
    """Write the size of the gradient of lightness and of chroma, then (cos 2t, sin 2t) of the former times its size."""
    height, width = lab.shape[:2]
    for y in range(height):
        above, row, below = lab[max(y - 1, 0)], lab[y], lab[min(y + 1, height - 1)]
        for x in range(width):
            left, right = row[u64(max(x - 1, 0))], row[u64(min(x + 1, width - 1))]
            dx = right[0] - left[0]
            dy = below[x, 0] - above[x, 0]
            chroma = f32(0)
            for channel in range(1, 3):
                across, down = right[channel] - left[channel], below[x, channel] - above[x, channel]
                chroma += across * across + down * down
            size = np.sqrt(dx * dx + dy * dy)
            share = f32(0.5) / (size + f32(1e-3))
            out[y, x, LIGHTNESS_GRADIENT] = f32(0.5) * size
            out[y, x, CHROMA_GRADIENT] = f32(0.5 * CHROMA_GAIN) * np.sqrt(chroma)
            out[y, x, COSINE] = share * (dx * dx - dy * dy)
            out[y, x, SINE] = share * f32(2) * dx * dy


def _gradient(lab: np.ndarray) -> np.ndarray:
    out = np.empty((*lab.shape[:2], 4), f32)
    _gradients(lab, out)
    return out


def _gradient_size(gradient: np.ndarray) -> np.ndarray:
    return gradient[..., LIGHTNESS_GRADIENT] + gradient[..., CHROMA_GRADIENT]


def _first_two(gradient: np.ndarray) -> np.ndarray:
    """NumPy copies one double sooner than two floats."""
    return gradient.view(np.float64)[..., :1].copy().view(f32)


def resized(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return cv2.resize(image, shape[1::-1], interpolation=cv2.INTER_LINEAR)


@kernel
def _bin_colors(lab: Any, texture: Any, bins: Any) -> None:
    """Chroma is compressed, not clipped: steps are finest near grey, and saturated paints still differ."""
    for y in range(bins.shape[0]):
        coarse = texture[min(y >> 1, len(texture) - 1)]
        for x in range(bins.shape[1]):
            bins[y, x, 0] = np.uint8(min(max(lab[y, x, 0] * f32(BINS / 100), f32(0)), f32(BINS - 1)))
            for channel in range(1, 3):
                squeezed = lab[y, x, channel] / (abs(lab[y, x, channel]) + f32(_HALF_CHROMA))
                bins[y, x, channel] = np.uint8(
                    min(max(f32(BINS) * (f32(0.5) + f32(_CHROMA_SPAN) * squeezed), f32(0)), f32(BINS - 1))
                )
            for channel in range(2):
                bins[y, x, 3 + channel] = coarse[u64(min(x >> 1, len(coarse) - 1)), channel]


def filter_responses(lab: np.ndarray, blurred: np.ndarray, unit: float) -> Responses:
    """`blurred` is `lab` without its pixel noise. `unit` is the size, in pixels, of one pixel of a picture 481 long."""
    shape = lab.shape[0], lab.shape[1]
    half, quarter = scaled_shape(shape, 1 / 2), scaled_shape(shape, 1 / 4)
    sharp = _gradient(blurred)
    grain = resized(sharp, half)
    colors = resized(blurred, half)
    medium = blur(colors, unit)
    broad = blur(resized(medium, quarter), BROAD_BLUR * unit)
    slope = _gradient(medium)
    strength = _gradient_size(grain) + MEDIUM_GAIN * _gradient_size(slope)
    surround = resized(blur(resized(strength, quarter), SURROUND_BLUR * unit), half)

    grain = blur(grain, GRAIN_BLUR * unit)
    texture = np.log1p(2 * grain[..., LIGHTNESS_GRADIENT])
    angle = np.arctan2(grain[..., SINE], grain[..., COSINE]) * f32(BINS / (2 * np.pi)) + f32(BINS / 2)
    bins = np.empty((*shape, HISTOGRAMS), np.uint8)
    _bin_colors(lab, cv2.merge([texture * f32(BINS / _MOST_TEXTURE), angle]).clip(0, BINS - 1).astype(np.uint8), bins)

    broad_texture = resized(blur(resized(texture, quarter), TEXTURE_BLUR * unit), half)
    soft = [
        medium,
        resized(broad, half),
        broad_texture,
        _first_two(slope),
        surround,
        strength / (strength + surround + CALM_GRADIENT),
    ]
    return Responses(bins, _first_two(sharp), cv2.merge(soft), colors, grain)
