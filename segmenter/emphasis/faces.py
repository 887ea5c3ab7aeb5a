"""Find people who face the camera, with scikit-image's cascade of local binary patterns (Liao et al. 2007).

Grass, fur and paving also set the cascade off, but only in a few windows. A face does so in many. So each candidate
gets a second, denser look. The numbers of hits were chosen on `subjects/train`.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled, scaled_shape, shrink

SMALLEST_FACE = 24
"""In pixels: the window that the cascade was trained on."""
SIDE, TILTS, SCALE_STEP = 300, (0, -20, 20), 1.2
"""Faces are sought on a copy so many pixels long, turned by each of these angles."""
NEAR, LIKE_SIZE = 0.2, 0.65
"""Two hits show one thing if their centres are within this share of a width, and their widths have this ratio."""
CANDIDATE_HITS = 2
CLOSE_SIDE, CLOSE_WIDTH, CLOSE_WIDTHS = 56, 32, (26, 42)
"""In pixels: the second look's patch, the candidate's width in it, and the range of windows that are tried."""
CLOSE_TILTS, CLOSE_SCALE_STEP = (-10, 0, 10), 1.1
ANTIALIASING = 0.35
"""A sigma, in pixels of the patch."""
SKIN_HITS, OTHER_HITS, COLD_HITS = 20, 50, 100
"""What the second look must find in the colour of skin; in grey, stone or paint; and in a clear green or blue."""
SKIN_HUES, SKIN_CHROMAS = (0, 60), (8, 50)
"""In CIELAB degrees and units. Dark and light skin differ mostly in lightness, which is not asked about."""
WARM_HUES, CLEAR_CHROMA = (-30, 100), 12
RADII = 0.43, 0.55
"""Across and down, as shares of the cascade's box, which ends above the chin."""
SOFTENING = 1.5


class Face(NamedTuple):
    x: float
    y: float
    width: float
    tilt: float  # in degrees


@functools.cache
def _cascade() -> Any:
    from skimage.data import lbp_frontal_face_cascade_filename
    from skimage.feature import Cascade

    return Cascade(lbp_frontal_face_cascade_filename())


def _windows(grey: np.ndarray, scale_step: float, least: int, most: int) -> list[dict[str, int]]:
    """Return every window that the cascade accepts. An overlap that cannot be reached keeps it from grouping them."""
    return _cascade().detect_multi_scale(
        grey, scale_step, 1, (least, least), (most, most), min_neighbor_number=0, intersection_score_threshold=2
    )


def _hits(grey: np.ndarray, tilt: float) -> Iterator[Face]:
    size = grey.shape[::-1]
    turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), tilt, 1)
    back = cv2.invertAffineTransform(turn)
    turned = cv2.warpAffine(grey, turn, size, borderMode=cv2.BORDER_REPLICATE)
    for box in _windows(turned, SCALE_STEP, SMALLEST_FACE, min(size)):
        x, y = back @ (box["c"] + box["width"] / 2, box["r"] + box["height"] / 2, 1)
        yield Face(x, y, box["width"], tilt)


def _candidates(grey: np.ndarray) -> Iterator[Face]:
    """Yield the mean of each crowd of hits, the largest crowd first."""
    hits = np.array(sorted(hit for tilt in TILTS for hit in _hits(grey, tilt)))
    while len(hits):
        centres, widths = hits[:, :2], hits[:, 2]
        wider, narrower = np.maximum.outer(widths, widths), np.minimum.outer(widths, widths)
        alike = (np.linalg.norm(centres - centres[:, None], axis=2) < NEAR * wider) & (narrower > LIKE_SIZE * wider)
        crowd = alike[alike.sum(axis=1).argmax()]
        if crowd.sum() < CANDIDATE_HITS:
            return
        yield (face := Face(*hits[crowd].mean(axis=0)))
        hits = hits[~crowd & (np.linalg.norm(centres - (face.x, face.y), axis=1) > face.width / 2)]


def _close_hits(grey: np.ndarray, face: Face) -> int:
    """Count the hits on the candidate at more tilts and sizes, and in a mirror."""
    scale, count = CLOSE_WIDTH / face.width, 0
    soft = cv2.GaussianBlur(grey, (0, 0), ANTIALIASING / scale)
    for tilt in CLOSE_TILTS:
        turn = cv2.getRotationMatrix2D((face.x, face.y), face.tilt + tilt, scale)
        turn[:, 2] += CLOSE_SIDE / 2 - np.array([face.x, face.y])
        patch = cv2.warpAffine(soft, turn, (CLOSE_SIDE, CLOSE_SIDE), borderMode=cv2.BORDER_REPLICATE)
        count += sum(len(_windows(one, CLOSE_SCALE_STEP, *CLOSE_WIDTHS)) for one in (patch, patch[:, ::-1]))
    return count


def _hits_needed(rgb: np.ndarray, face: Face) -> int:
    middle = cv2.getRectSubPix(rgb, (int(face.width / 2),) * 2, (face.x, face.y))
    _, a, b = np.median(image_to_lab(middle), axis=(0, 1))
    hue, chroma = math.degrees(math.atan2(b, a)), math.hypot(a, b)
    if SKIN_HUES[0] <= hue <= SKIN_HUES[1] and SKIN_CHROMAS[0] <= chroma <= SKIN_CHROMAS[1]:
        return SKIN_HITS
    return OTHER_HITS if chroma < CLEAR_CHROMA or WARM_HUES[0] <= hue <= WARM_HUES[1] else COLD_HITS


def find_faces(picture: Picture) -> np.ndarray:
    """Return a small float32 map that is 1 on faces."""
    picture = shrink(picture, scaled_shape(picture.shape, SIDE / max(picture.shape)))
    found = np.zeros(picture.shape, np.float32)
    if min(picture.shape) <= SMALLEST_FACE:
        return found
    rgb = filled(picture)
    grey = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)
    for face in _candidates(grey):
        if _close_hits(grey, face) >= _hits_needed(rgb, face):
            radii = [round(share * face.width) for share in RADII]
            cv2.ellipse(found, (round(face.x), round(face.y)), radii, face.tilt, 0, 360, 1, -1)
    return blur(found, SOFTENING).clip(0, 1)
