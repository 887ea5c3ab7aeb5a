"""Find what was painted on a copy of a picture, in any colour, even if the copy was saved as JPEG."""

import cv2
import numpy as np

from segmenter.imaging.picture import HALF_OPAQUE, Picture
from segmenter.imaging.pyramid import opacity

LIKE = 24
"""In sRGB steps: two colours are alike if no channel differs by more."""
SAMPLED_PIXELS = 250_000
MOST_BLANKED = 0.1
"""A copy hides at most so many of the picture's details under its ground colour, for each that it shows."""
BLEED = 2
"""In pixels: how far JPEG's subsampling carries a colour."""
FAINT_CHANGE, PLAIN_CHANGE = 12, 30
"""In YCbCr steps beyond the picture's colours nearby. A stroke passes the first all over, and the second somewhere."""
BLOCK, RINGING = 8, 0.5
"""JPEG rings within so many pixels of an edge, by up to this share of its contrast."""
RIM = 3
"""In pixels: a stroke's smoothed rim, and the ringing around it, lie so near to its full colour."""
BLACK, WHITE = 0, 255


def _square(reach: int) -> np.ndarray:
    return np.ones((2 * reach + 1, 2 * reach + 1), np.uint8)


def _alike(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.abs(first.astype(np.int16) - second).max(axis=-1) <= LIKE


def _flattened(picture: Picture, ground: int) -> np.ndarray:
    if picture.alpha is None:
        return picture.rgb
    alpha = cv2.cvtColor(picture.alpha, cv2.COLOR_GRAY2RGB)
    shown = cv2.multiply(picture.rgb, alpha, scale=1 / 255)
    return cv2.addWeighted(shown, 1, cv2.bitwise_not(alpha), ground / 255, 0)


def on_one_ground(copy: Picture, picture: Picture) -> tuple[np.ndarray, np.ndarray]:
    """An editor may have laid a transparent picture on white or on black."""
    ground = WHITE
    if picture.alpha is not None:
        behind = copy.rgb[(picture.alpha == 0) & (opacity(copy) > HALF_OPAQUE)]
        if np.count_nonzero(behind.max(axis=1) <= LIKE) > np.count_nonzero(behind.min(axis=1) >= WHITE - LIKE):
            ground = BLACK
    return _flattened(copy, ground), _flattened(picture, ground)


def is_copy(sheet: Picture, picture: Picture, maybe_paint: np.ndarray) -> bool:
    """Say whether a sheet of the picture's size shows the picture, and is not a plain ground or a clear layer.

    `maybe_paint` is bool (H, W): where the sheet has a colour that strokes are painted in.
    """
    step = max(1, round(np.sqrt(maybe_paint.size / SAMPLED_PIXELS)))
    grid = np.s_[::step, ::step]
    shown, original = (rgb[grid] for rgb in on_one_ground(sheet, picture))
    clear = opacity(sheet)[grid] <= HALF_OPAQUE
    lacking = clear & (opacity(picture)[grid] > HALF_OPAQUE)
    same = _alike(shown, original) & ~lacking
    bare = ~maybe_paint[grid]
    if (same & ~bare).mean() > 0.5:  # The picture itself has the colours of paint, as on a green screen.
        return True
    if not bare.any() or same[bare].mean() <= 0.5:
        return False
    # A black sheet agrees with most of a picture on black, so only what stands out from that ground can tell.
    ground = np.median(shown[bare], axis=0)
    details = ~_alike(original, ground)
    blanked = lacking | (details & ~same & _alike(shown, ground))
    return bool(np.count_nonzero(blanked) < MOST_BLANKED * np.count_nonzero(details & same))


def _change(now: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Return how far each value of a channel lies outside the range that it had nearby."""
    above = cv2.subtract(now, cv2.dilate(before, _square(BLEED)))
    below = cv2.subtract(cv2.erode(before, _square(BLEED)), now)
    return cv2.max(above, below)


def _ringing(channel: np.ndarray) -> np.ndarray:
    """Return how far JPEG may have moved each value, which grows with the contrast around it."""
    contrast = cv2.morphologyEx(channel, cv2.MORPH_GRADIENT, _square(BLOCK))
    return np.maximum(cv2.convertScaleAbs(contrast, alpha=RINGING), PLAIN_CHANGE)


def joined_to(seeds: np.ndarray, where: np.ndarray) -> np.ndarray:
    """Return the connected parts of `where` that hold a seed. All three are bool (H, W)."""
    count, labels = cv2.connectedComponents(where.view(np.uint8))
    parts = np.asarray(labels, np.int32)
    seeded = np.zeros(count, bool)
    seeded[parts[seeds & where]] = True
    return seeded[parts]


def painted_over(copy: Picture, picture: Picture) -> np.ndarray:
    """Return bool (H, W): the pixels that paint covers at least half. Paint of the picture's own colour is not seen."""
    now, before = (cv2.split(cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)) for rgb in on_one_ground(copy, picture))
    changes = list(map(_change, now, before))
    plainly = np.any([change > _ringing(channel) for change, channel in zip(changes, now, strict=True)], axis=0)
    most = np.max(changes, axis=0)
    covered = (most > FAINT_CHANGE) & (most > cv2.dilate(most, _square(RIM)) // 2)
    return joined_to(plainly, covered & (opacity(copy) > HALF_OPAQUE))
