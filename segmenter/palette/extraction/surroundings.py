"""Flag sampled pixels by what lies around them at full size. Distances are in sRGB steps."""

from typing import Any

import numpy as np

from segmenter.imaging.picture import Picture, kernel_alpha
from segmenter.labels.blends import RGB_CONTRAST, is_between
from segmenter.labels.components import squared_gap
from segmenter.palette.extraction.sampling import SampleGrid
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_rows

FLAT = 1
"""Exactly this colour lies all around, for two pixels."""
CRISP = 2
"""Its eight neighbours have this colour and exactly one other, unlike it. So the edge here is not smoothed."""
BLEND = 4
"""It lies between the colours of two opposite neighbours."""
THIN = 8
"""A stroke passes here: it stands out from a ground that lies close by on both sides."""
SPECK = 16
"""Nothing like it lies on a ring a few steps away."""
EVEN = 32
"""As FLAT, but for ripples of up to RIPPLE, such as JPEG leaves in a small area."""
RIPPLE = 16.0
ALIKE = 32.0
"""Pixels this close are the same paint."""
STANDS_OUT = 60.0
STEPS_ON_LONG_SIDE = 500
STROKE_STEPS = 2
SPECK_STEPS = 3
"""A step is a pixel, or more in a large picture. Strokes and specks reach less than so many from their middle."""
_DIRECTIONS = ((0, 1), (1, 0), (1, 1), (1, -1))


@helper
def _at(rgb: Any, alpha: Any, y: int, x: int, down: int, right: int) -> Any:
    """Return the colour at an offset, held within the frame. Where that is transparent, return the pixel's own."""
    v = np.uint64(min(max(y + down, 0), rgb.shape[0] - 1))
    u = np.uint64(min(max(x + right, 0), rgb.shape[1] - 1))
    if len(alpha) and alpha[v, u] == 0:
        v, u = np.uint64(y), np.uint64(x)
    return rgb[v, u, 0], rgb[v, u, 1], rgb[v, u, 2]


@helper
def _is_speck(rgb: Any, alpha: Any, y: int, x: int, radius: int) -> bool:
    for along in range(-radius, radius):
        for down, right in ((-radius, along), (along, radius), (radius, -along), (-along, -radius)):
            inside = 0 <= y + down < rgb.shape[0] and 0 <= x + right < rgb.shape[1]
            if inside and squared_gap(_at(rgb, alpha, y, x, down, right), rgb[y, x]) < STANDS_OUT**2:
                return False
    return True


@helper
def _is_stroke(before: Any, own: Any, after: Any) -> Any:
    contrast = min(squared_gap(own, before), squared_gap(own, after))
    return contrast > STANDS_OUT**2 and squared_gap(before, after) < ALIKE**2


@helper
def _judge(rgb: Any, alpha: Any, y: int, x: int, step: int) -> int:
    own = other = _at(rgb, alpha, y, x, 0, 0)
    ripple = np.float32(0)
    two_colors = True
    blend = False
    thin = False
    for down, right in _DIRECTIONS:
        before = _at(rgb, alpha, y, x, -down, -right)
        after = _at(rgb, alpha, y, x, down, right)
        for neighbour in (before, after):
            other = neighbour if other == own else other
            two_colors = two_colors and (neighbour == own or neighbour == other)  # noqa: SIM109
        blend |= is_between(before, own, after, RGB_CONTRAST)
        thin |= _is_stroke(before, own, after)
        for reach in (2, STROKE_STEPS * step + 1):
            before = _at(rgb, alpha, y, x, -reach * down, -reach * right)
            after = _at(rgb, alpha, y, x, reach * down, reach * right)
            if reach == 2:
                ripple = max(ripple, squared_gap(own, before), squared_gap(own, after))
            thin |= _is_stroke(before, own, after)
    crisp = two_colors and squared_gap(own, other) > ALIKE**2
    speck = _is_speck(rgb, alpha, y, x, SPECK_STEPS * step)
    flat, even = ripple == 0 and other == own, ripple < RIPPLE**2 and not thin
    return FLAT * flat + EVEN * even + CRISP * crisp + BLEND * blend + THIN * thin + SPECK * speck


@kernel
def _flag_rows(rgb: Any, alpha: Any, places: Any, step: int, flags: Any) -> None:
    for row in range(flags.shape[0]):
        for column in range(flags.shape[1]):
            flags[row, column] = _judge(
                rgb, alpha, np.int64(places[row, column, 0]), np.int64(places[row, column, 1]), step
            )


def step_of(picture: Picture) -> int:
    return max(1, round(max(picture.shape) / STEPS_ON_LONG_SIDE))


def flags_of(picture: Picture, samples: SampleGrid) -> np.ndarray:
    """Return the sum of the flags above for each sample."""
    flags = np.empty(samples.alpha.shape, np.uint8)
    alpha = kernel_alpha(picture)

    def work(top: int, bottom: int) -> None:
        _flag_rows(picture.rgb, alpha, samples.places[top:bottom], step_of(picture), flags[top:bottom])

    for_rows(work, flags.shape)
    return flags
