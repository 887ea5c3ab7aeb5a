"""Sample a picture's pixels, and judge each by its surroundings at full size.

Shrinking the picture would invent colours wherever two meet, so samples are averaged only with pixels like them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from segmenter.imaging.color import image_to_lab
from segmenter.imaging.picture import FAINT_ALPHA, Picture, kernel_alpha
from segmenter.regions.blends import RGB_CONTRAST, is_between
from segmenter.regions.pieces import squared_gap
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks

MOST_SAMPLES = 65_536
ALIKE = 32.0
"""The sRGB distance within which two pixels are the same paint."""
WINDOW_STEPS = 500
"""A sample's window is 5 x 5 pixels, a step apart, with so many steps along the long side."""
DUST_STEPS = 3
"""A speck is dust if nothing like it lies this many steps away."""
SMALLEST_JUDGED = 48
"""In a picture with a shorter long side, every pixel is taken as meant."""
_SOLID, _PATCH, _CALM, _FLAT, _RIM = 1, 2, 4, 8, 16
_KIND = 16


class PixelSamples(NamedTuple):
    rgb: np.ndarray  # uint8 (N, 3): the pixels themselves
    lab: np.ndarray  # float32 (N, 3): with their noise averaged away
    weights: np.ndarray  # shares of the whole, by opacity
    solid: np.ndarray  # neither dust nor a blend on an edge
    patch: np.ndarray  # with the same paint in most of the window
    calm: np.ndarray  # with no other paint in the window
    flat: np.ndarray  # with exactly this colour in most of the window
    rim: np.ndarray  # with transparency in the window

    def where(self, chosen: np.ndarray) -> "PixelSamples":
        return PixelSamples(*(field[chosen] for field in self))


@helper
def _at(rgb: Any, alpha: Any, y: int, x: int, down: int, right: int) -> Any:
    """Return the colour at an offset, held within the frame. Where that is transparent, return the pixel's own."""
    v, u = np.uint64(min(max(y + down, 0), rgb.shape[0] - 1)), np.uint64(min(max(x + right, 0), rgb.shape[1] - 1))
    if len(alpha) and alpha[v, u] == 0:
        v, u = np.uint64(y), np.uint64(x)
    return rgb[v, u, 0], rgb[v, u, 1], rgb[v, u, 2]


@helper
def _is_dust(rgb: Any, alpha: Any, y: int, x: int, radius: int) -> bool:
    for along in range(-radius, radius):
        for down, right in ((-radius, along), (along, radius), (radius, -along), (-along, -radius)):
            inside = 0 <= y + down < rgb.shape[0] and 0 <= x + right < rgb.shape[1]
            if inside and squared_gap(_at(rgb, alpha, y, x, down, right), rgb[y, x]) < (1.5 * ALIKE) ** 2:
                return False
    return True


@kernel
def _judge(rgb: Any, alpha: Any, places: Any, step: int, soft: Any, flags: Any) -> None:
    for i in range(len(places)):
        y, x = places[i, 0], places[i, 1]
        own = _at(rgb, alpha, y, x, 0, 0)
        alike = same = red = green = blue = 0
        for down in range(-2, 3):
            for right in range(-2, 3):
                other = _at(rgb, alpha, y, x, down * step, right * step)
                gap = squared_gap(own, other)
                near: Any = np.int64(gap < ALIKE**2)
                alike, same = alike + near, same + (gap == 0)
                red, green, blue = red + near * other[0], green + near * other[1], blue + near * other[2]
        for channel, total in enumerate((red, green, blue)):
            soft[i, channel] = own[channel] if same > 8 else (total + alike // 2) // alike
        solid = alike > 20 or not _is_dust(rgb, alpha, y, x, DUST_STEPS * step)
        if alike < 23 and same < 13:
            for down, right in ((0, 1), (1, 0), (0, 2 * step), (2 * step, 0)):
                before, after = _at(rgb, alpha, y, x, -down, -right), _at(rgb, alpha, y, x, down, right)
                if solid and is_between(before, own, after, RGB_CONTRAST):
                    # In brushwork too every other pixel lies between two others, but only an edge has even sides.
                    unrest = squared_gap(before, _at(rgb, alpha, y, x, -2 * down, -2 * right))
                    unrest += squared_gap(after, _at(rgb, alpha, y, x, 2 * down, 2 * right))
                    solid = unrest > 0.06 * squared_gap(before, after)
        rim = False
        if len(alpha):
            for v in (max(y - 3 * step, 0), y, min(y + 3 * step, len(alpha) - 1)):
                for u in (max(x - 3 * step, 0), x, min(x + 3 * step, alpha.shape[1] - 1)):
                    rim |= alpha[v, u] == 0
        calm = alike == 25 and not rim
        flags[i] = _SOLID * solid + _PATCH * (alike > 14) + _CALM * calm + _FLAT * (same > 20) + _RIM * rim


def _places(opacity: np.ndarray | None, shape: tuple[int, int]) -> np.ndarray:
    """Return (y, x) of visible pixels: one from each block, at a scattered place so that no pattern can hide."""
    visible = math.prod(shape) if opacity is None else np.count_nonzero(opacity)
    if opacity is not None and visible <= MOST_SAMPLES:
        return np.argwhere(opacity)
    share = min(1.0, MOST_SAMPLES / visible)
    rows = min(shape[0], max(1, round(shape[0] * share**0.5), math.ceil(shape[0] * share)))
    counts = np.array([rows, min(shape[1], max(1, round(math.prod(shape) * share / rows)))])
    blocks = np.indices(tuple(counts)).reshape(2, -1).T
    places = ((blocks + np.random.default_rng(0).random(blocks.shape)) * (shape / counts)).astype(np.int64)
    return np.ascontiguousarray(places if opacity is None else places[opacity[places[:, 0], places[:, 1]] > 0])


def take_samples(picture: Picture) -> PixelSamples:
    places = np.ascontiguousarray(_places(picture.alpha, picture.shape))
    rgb = picture.rgb[places[:, 0], places[:, 1]]
    soft, flags = rgb.copy(), np.full(len(rgb), _SOLID | _PATCH | _CALM | _FLAT, np.uint8)
    if max(picture.shape) >= SMALLEST_JUDGED:
        alpha, step = (
            kernel_alpha(picture),
            max(1, round(max(picture.shape) / WINDOW_STEPS)),
        )
        for_chunks(lambda a, b: _judge(picture.rgb, alpha, places[a:b], step, soft[a:b], flags[a:b]), len(rgb), 8192)
    weights = np.ones(len(rgb)) if picture.alpha is None else picture.alpha[places[:, 0], places[:, 1]].astype(float)
    lab = image_to_lab(soft[None])[0]
    solid, *others = (flags & bit > 0 for bit in (_SOLID, _PATCH, _CALM, _FLAT, _RIM))
    # Two specks side by side pass for a patch, so a colour that is mostly dust or blend is so everywhere.
    kinds = ((lab / _KIND).astype(np.int64) + 16) @ [1024, 32, 1]
    solid &= (np.bincount(kinds, solid) > 0.3 * np.bincount(kinds))[kinds]
    solid &= weights >= weights.max() * FAINT_ALPHA / 255
    return PixelSamples(rgb, lab, weights / weights.sum(), solid, *others)
