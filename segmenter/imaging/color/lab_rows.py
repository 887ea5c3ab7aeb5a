"""sRGB to CIELAB for a poster, which needs it at every pixel. OpenCV's conversion takes three times as long."""

from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import KNEE, TO_XYZ, decode_srgb
from segmenter.runtime.floats import cube_root
from segmenter.runtime.jit import helper, kernel

f32, u64 = np.float32, np.uint64
_LIGHT = decode_srgb(np.arange(256) / 255).astype(f32)
_MATRIX = TO_XYZ.astype(f32)
_RUN = 1024
"""So many pixels pass through both stages together, which keeps them in the processor's cache."""


@helper
def _compressed(axis: int, red: Any, green: Any, blue: Any) -> Any:
    light = _MATRIX[axis, 0] * red + _MATRIX[axis, 1] * green + _MATRIX[axis, 2] * blue
    root = cube_root(max(light, f32(KNEE**3)))
    return root if light > f32(KNEE**3) else light * f32(1 / (3 * KNEE**2)) + f32(4 / 29)


@kernel
def _convert(rgb: Any, light: Any, lab: Any) -> None:
    """`rgb` and `lab` are flat, and `light` is a buffer."""
    for start in range(0, len(rgb), len(light)):
        source, target = rgb[start : start + len(light)], lab[start:]
        for i in range(len(source)):
            light[i] = _LIGHT[source[i]]
        for pixel in range(len(source) // 3):
            first, second, third = u64(3 * pixel), u64(3 * pixel + 1), u64(3 * pixel + 2)
            red, green, blue = light[first], light[second], light[third]
            x = _compressed(0, red, green, blue)
            y = _compressed(1, red, green, blue)
            z = _compressed(2, red, green, blue)
            target[first] = f32(116) * y - f32(16)
            target[second] = f32(500) * (x - y)
            target[third] = f32(200) * (y - z)


def lab_rows(rgb: np.ndarray) -> np.ndarray:
    """Convert uint8 (H, W, 3) to float32, within 0.02 units."""
    lab = np.empty(rgb.shape, f32)
    _convert(rgb.ravel(), np.empty(3 * _RUN, f32), lab.ravel())
    return lab
