"""Score palettes on photographs into whose subjects a small accent was set, shaped like a mouth or a pair of eyes.

The accent keeps the photograph's own shading, so it is no even patch of paint.
"""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial.distance import cdist
from skimage.color import lab2rgb, rgb2lab

from scoring import subjects
from scoring.artwork import COLORS
from scoring.files import ALL
from scoring.pigments import Extract

SHARES = 0.001, 0.005
"""Of the photograph that an accent covers."""
HUE_GAPS = 6, 20
"""In a* and b*: how far its colour lies from all but a STRAY share of the photograph."""
STRAY = 0.002
LEAST_CHROMA = 25
LIGHTNESSES = 30, 70
SHADING = 0.5
"""It keeps this much of the differences in colour that were there."""
FOUND_WITHIN = 10
"""In CIELAB units."""
MOUTH_ASPECT = 2.5
EYES_APART = 6
"""In radii of an eye."""


class Accented(NamedTuple):
    rgb: np.ndarray
    accent: np.ndarray  # its median colour in CIELAB


def _shape(subject: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return float32 (H, W): how much of each pixel the accent covers."""
    area = rng.uniform(*SHARES) * subject.size
    depth = cv2.distanceTransform(np.pad(subject, 1).astype(np.uint8), cv2.DIST_L2, 3)[1:-1, 1:-1]
    y, x = rng.choice(np.argwhere(depth >= depth.max() / 3))
    down, right = np.ogrid[-y : subject.shape[0] - y, -x : subject.shape[1] - x]
    if rng.random() < 0.5:
        inside = right**2 / MOUTH_ASPECT + down**2 * MOUTH_ASPECT < area / np.pi
    else:
        radius = np.sqrt(area / (2 * np.pi))
        inside = np.hypot(np.abs(right) - radius * EYES_APART / 2, down) < radius
    return cv2.GaussianBlur(inside.astype(np.float32), (0, 0), 0.7)


def with_accent(rgb: np.ndarray, subject: np.ndarray, rng: np.random.Generator) -> Accented | None:
    """Return None if the photograph has so many hues that no other is left."""
    lab = rgb2lab(rgb)
    colors = rgb2lab(rng.random((400, 3)))
    gaps = np.quantile(cdist(colors[:, 1:], rng.choice(lab.reshape(-1, 3), 5000)[:, 1:]), STRAY, axis=1)
    fits = (gaps == gaps.clip(*HUE_GAPS)) & (colors[:, 0] == colors[:, 0].clip(*LIGHTNESSES))
    fits &= np.hypot(colors[:, 1], colors[:, 2]) > LEAST_CHROMA
    if not fits.any():
        return None
    cover = _shape(subject, rng)
    touched, inside = cover > 0, cover > 0.5
    painted = colors[fits.argmax()] + SHADING * (lab[touched] - lab[inside].mean(axis=0))
    accented = rgb.copy()
    accented[touched] = np.rint(255 * lab2rgb(lab[touched] + cover[touched, None] * (painted - lab[touched])))
    return Accented(accented, np.median(rgb2lab(accented[inside]), axis=0))


def cases(split: str, chosen: slice = ALL) -> Iterator[Accented]:
    rng = np.random.default_rng(0)
    return filter(None, (with_accent(rgb, subject, rng) for rgb, subject in subjects.cases(split, chosen)))


def is_found(accent: np.ndarray, swatches: np.ndarray) -> bool:
    """Both are in CIELAB."""
    return bool(cdist([accent], swatches).min() <= FOUND_WITHIN)


def score(extract: Extract, split: str, chosen: slice = ALL) -> float:
    """Return the share of the accents that are among COLORS swatches."""
    found = [is_found(accent, rgb2lab(np.array(extract(rgb, COLORS)) / 255)) for rgb, accent in cases(split, chosen)]
    return float(np.mean(found))
