"""Read from a smoothed edge where the border lies within the pixel.

A pixel on an edge is a mix of the two sides' colours, by the areas that they cover. So what one side has won beyond a
border, less what it has lost within it, is how far the true border lies from the pixels' own.
"""

from typing import Any

import numpy as np

from segmenter.imaging.picture import Picture, kernel_alpha
from segmenter.labels.unmixing import unmix
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_chunks
from segmenter.tracing.chains import Chains, label_at, pixel_to_the_right

UNKNOWN = 1e3
"""The offset where the pixels are no mix of the two sides."""
LEAST_CONTRAST = 4.0
"""In sRGB steps."""
MISFIT, LEAST_MISFIT = 0.2, 5.0
"""How far a mix may lie from the line between its sides: as a share of its length, but at least so many steps."""
MOSTLY = 0.6
"""The second pixel from a border is at least this share its own side's."""
_OPACITY = 3
_EVEN = 0.02
_CHAINS_PER_CHUNK = 2000


@helper
def _opacity_at(alpha: Any, y: int, x: int) -> float:
    return float(alpha[y, x]) if 0 <= y < alpha.shape[0] and 0 <= x < alpha.shape[1] else 0.0


@helper
def _foreign(image: Any, y: int, x: int, own: Any, other: Any, shadow: float) -> float:
    """Return the share of a pixel that the paint `other` covers beside `own`, or UNKNOWN."""
    rgb, alpha = image
    if own[_OPACITY] != other[_OPACITY]:
        start, end = max(own[_OPACITY], shadow), max(other[_OPACITY], shadow)
        return min(max((_opacity_at(alpha, y, x) - start) / (end - start), 0.0), 1.0)
    share, misfit, contrast = unmix(rgb[y, x], own, other)
    return share if contrast > LEAST_CONTRAST**2 and misfit < max(MISFIT**2 * contrast, LEAST_MISFIT**2) else UNKNOWN


@helper
def _lost(labels: Any, image: Any, paints: Any, pixel: Any, inward: Any, shadow: float) -> float:
    """Return how many pixels' worth one side has lost to the other at a border. `pixel` is that side's first."""
    (y, x), (down, across) = pixel, inward
    label, rival = label_at(labels, y, x), label_at(labels, y - down, x - across)
    own, other = paints[label], paints[rival]
    first = _foreign(image, y, x, own, other, shadow)
    if first == UNKNOWN:
        return UNKNOWN
    if label_at(labels, y + down, x + across) == label:
        if label_at(labels, y + 2 * down, x + 2 * across) != label:
            return first  # The second pixel belongs to the next border.
        second = _foreign(image, y + down, x + across, own, other, shadow)
        if second == UNKNOWN:
            return first
        return first + second if second < 1 - MOSTLY else UNKNOWN
    if label_at(labels, y + down, x + across) != rival:
        return first
    # A line one pixel wide lies towards the side on which it spills over, so it lost its share on the other.
    near = min(_foreign(image, y - down, x - across, other, own, shadow), 1.0) + _EVEN
    far = min(_foreign(image, y + down, x + across, other, own, shadow), 1.0) + _EVEN
    return first * far / (near + far)


@helper
def _shadow(labels: Any, alpha: Any, y: int, x: int, down: int, across: int) -> float:
    """Return the opacity of any soft shadow that lies beyond an outer border. (y, x) is the first pixel outside."""
    for distance in range(5):
        if label_at(labels, y + distance * down, x + distance * across) != 0:
            return 0.0
    near = _opacity_at(alpha, y + 2 * down, x + 2 * across)
    far = _opacity_at(alpha, y + 3 * down, x + 3 * across)
    return near if far > near / 2 else 0.0


@helper
def _offset(labels: Any, image: Any, paints: Any, corners: Any, i: int) -> float:
    y, x, down, across = pixel_to_the_right(corners, i)
    right, left = label_at(labels, y, x), label_at(labels, y + down, x + across)
    alpha, shadow = image[1], 0.0
    if right == 0 or left == 0:
        if not len(alpha):
            return 0.0
        if left == 0:
            shadow = _shadow(labels, alpha, y + down, x + across, down, across)
        else:
            shadow = _shadow(labels, alpha, y, x, -down, -across)
        if shadow > MOSTLY * paints[max(right, left), _OPACITY]:
            return UNKNOWN
    won = _lost(labels, image, paints, (y + down, x + across), (down, across), shadow)
    lost = _lost(labels, image, paints, (y, x), (-down, -across), shadow)
    return UNKNOWN if max(won, lost) == UNKNOWN else won - lost


@kernel
def _measure(labels: Any, image: Any, paints: Any, corners: Any, starts: Any, offsets: Any) -> None:
    for chain in range(len(starts) - 1):
        for i in range(starts[chain], starts[chain + 1] - 1):
            offsets[i] = _offset(labels, image, paints, corners, i)


def measure_offsets(labels: np.ndarray, chains: Chains, picture: Picture, paints: np.ndarray) -> np.ndarray:
    """Return how far to the left of the step from each corner the true border lies, in pixels, or UNKNOWN.

    `paints` holds each label's red, green, blue and opacity from 0 to 255. Label 0 has none, and every other some.
    """
    offsets = np.full(len(chains.corners), UNKNOWN, np.float32)
    image = (picture.rgb, kernel_alpha(picture))
    paints = paints.astype(float)

    def work(start: int, stop: int) -> None:
        _measure(labels, image, paints, chains.corners, chains.starts[start : stop + 1], offsets)

    for_chunks(work, len(chains.sides), _CHAINS_PER_CHUNK)
    return offsets
