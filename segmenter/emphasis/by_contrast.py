"""Guess a small picture's subject and faces with no model."""

import functools
from typing import Any

import cv2
import numpy as np

from segmenter.imaging.color.cielab import image_to_lab
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled, scaled_shape, shrink

SIDE = 48
"""The subject is sought on a copy so many pixels long."""
LIKEST_SHARE = 0.1
"""A pixel is compared with this share of the frame's pixels, those most like it."""
HALF_CONTRAST = 12.0
"""In CIELAB units: this far from the frame's colours, a pixel is as likely ground as not."""
CENTRE_SIGMA = 0.33
"""As a share of the width and of the height."""
SOFTENING = 1.5
SMALLEST_FACE = 24
"""In pixels: the window that the cascade was trained on."""
SCALE_STEP, LEAST_HITS = 1.2, 4
FACE_RADII = 0.5, 0.62
"""Across and down, as shares of the cascade's box, which ends above the chin."""
FACE_SOFTENING = 2.0


def subject(picture: Picture) -> np.ndarray:
    """The subject differs from the picture's frame, and lies towards its middle. It may stand on the lower edge."""
    small = shrink(picture, scaled_shape(picture.shape, SIDE / max(picture.shape)))
    lab = image_to_lab(filled(small))
    frame = np.vstack([lab[0], lab[:, 0], lab[:, -1]])
    distances = np.sort(np.linalg.norm(lab[:, :, None] - frame, axis=3), axis=2)
    contrast = distances[..., : 1 + int(LIKEST_SHARE * len(frame))].mean(axis=2)
    y, x = np.meshgrid(*((np.arange(length) + 0.5) / length - 0.5 for length in small.shape), indexing="ij")
    central = np.exp(-(x * x + y * y) / (2 * CENTRE_SIGMA**2))
    chances = blur((central * contrast / (contrast + HALF_CONTRAST)).astype(np.float32), SOFTENING)
    return chances / max(chances.max(), 1e-6)


@functools.cache
def _cascade() -> Any:
    from skimage.data import lbp_frontal_face_cascade_filename
    from skimage.feature import Cascade

    return Cascade(lbp_frontal_face_cascade_filename())


def faces(picture: Picture) -> np.ndarray:
    """scikit-image's cascade of local binary patterns (Liao et al. 2007) finds people who face the camera."""
    found = np.zeros(picture.shape, np.float32)
    if min(picture.shape) <= SMALLEST_FACE:
        return found
    grey = cv2.cvtColor(filled(picture), cv2.COLOR_RGB2GRAY)
    sizes = (SMALLEST_FACE,) * 2, (min(picture.shape),) * 2
    for box in _cascade().detect_multi_scale(grey, SCALE_STEP, 1, *sizes, min_neighbor_number=LEAST_HITS):
        centre = box["c"] + box["width"] // 2, box["r"] + box["height"] // 2
        cv2.ellipse(found, centre, [round(share * box["width"]) for share in FACE_RADII], 0, 0, 360, 1, -1)
    return blur(found, FACE_SOFTENING)
