"""A quick conversion of 8-bit RGB, for the many profiles that are only three curves and a matrix.

It is several times as fast as Little CMS, from which its tables come and against which they are checked.
"""

import functools
from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import encode_srgb
from segmenter.imaging.color.spaces import SRGB
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_rows

LIGHT_STEPS = 2**14
_ENCODED = np.rint(255 * encode_srgb(np.arange(LIGHT_STEPS + 1) / LIGHT_STEPS)).astype(np.uint8)
_LEVELS = np.arange(256, dtype=np.uint8)
_FIELD_BITS, _BIAS = 21, 16 * LIGHT_STEPS
_FIELD_MASK = 2**_FIELD_BITS - 1
"""Red, green and blue share one number, so that one addition serves all three. The bias keeps each above 0."""
_ONE, _TWO = np.uint64(1), np.uint64(2)
_PROBE = np.random.default_rng(0).integers(0, 256, (1, 4096, 3), np.uint8)


@kernel
def _convert_pixels(values: Any, light: Any, encoded: Any) -> None:
    for pixel in range(len(values) // 3):
        start = np.uint64(3 * pixel)
        total = light[0, values[start]] + light[1, values[start + _ONE]] + light[2, values[start + _TWO]]
        for channel in range(3):
            step = (total >> _FIELD_BITS * channel & _FIELD_MASK) - 3 * _BIAS
            values[start + np.uint64(channel)] = encoded[np.uint32(min(max(step, 0), LIGHT_STEPS))]


def convert(color: np.ndarray, light: np.ndarray) -> np.ndarray:
    """Return sRGB. It takes the place of `color` where it can."""
    color = np.require(color, requirements=("C", "W"))
    for_rows(lambda top, bottom: _convert_pixels(color[top:bottom].ravel(), light, _ENCODED), color.shape)
    return color


@functools.lru_cache(8)
def light_tables(profile: bytes) -> np.ndarray | None:
    """Return the linear sRGB that each level of each channel adds, or None if the profile's colours do not add up."""
    import imagecodecs

    def transform(color: np.ndarray, target: bytes, kind: str) -> np.ndarray:
        options: dict[str, Any] = {"colorspace": "rgb", "outcolorspace": "rgb", "planar": False, "intent": 0}
        return imagecodecs.cms_transform(color, profile, target, outdtype=kind, **options)

    ramps = (np.eye(3)[:, None] * _LEVELS[:, None] / 255).astype(np.float32)
    linear = transform(
        ramps, imagecodecs.cms_profile("rgb", whitepoint=SRGB[:2], primaries=SRGB[2:], gamma=1.0), "float32"
    )
    steps = np.rint(LIGHT_STEPS * np.nan_to_num(linear)).clip(-_BIAS, _BIAS).astype(np.int64) + _BIAS
    light = (steps << _FIELD_BITS * np.arange(3)).sum(axis=2)
    exact = transform(_PROBE, imagecodecs.cms_profile("srgb"), "uint8")
    return light if abs(convert(_PROBE.copy(), light).astype(int) - exact).max() <= 1 else None
