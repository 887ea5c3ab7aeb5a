"""Guess a small picture's subject and striking spots with no model."""

import math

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
SPOT_SIGMAS, CROWD_SIGMA = (0.004, 0.007, 0.012), 0.05
"""As shares of the picture's side."""
SLOPE_PENALTY = 0.8
LEAST_SPOT, CALM_SPOTS = 1.5, 1.0
"""A round spot's strength is about a quarter of its contrast in lightness. The latter is added to its crowd's."""
GROUND_SPOTS, LEAST_SCORE, MOST_SPOTS = 0.4, 1.6, 12
LEAST_SCORE_BESIDE_FACES = 4.5
"""Where a face was found, its eyes need no spots, and weak ones would lie in patterns."""
SPOT_REACH = 3.0
"""In its sigmas."""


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


def _spot_strength(lightness: np.ndarray, sigma: float) -> np.ndarray:
    """Return the Hessian's weaker eigenvalue where both have one sign, less the slope. Edges and lines give nothing."""
    soft = blur(lightness, sigma)
    dxx, dyy, dxy = (cv2.Sobel(soft, -1, *orders, scale=sigma**2 / 4) for orders in ((2, 0), (0, 2), (1, 1)))
    slope = np.hypot(*(cv2.Sobel(soft, -1, *orders, scale=sigma / 8) for orders in ((1, 0), (0, 1))))
    return (abs(dxx + dyy) / 2 - np.hypot((dxx - dyy) / 2, dxy) - SLOPE_PENALTY * slope).clip(0)


def spots(picture: Picture, subject: np.ndarray, *, beside_faces: bool) -> np.ndarray:
    """Mark the few small dark or light spots that stand out most, such as eyes and highlights.

    `subject` has the picture's shape. A spot counts less off the subject, and among others as strong.
    """
    lightness, side = image_to_lab(filled(picture))[..., 0].copy(), math.sqrt(subject.size)
    sigmas = [max(1.0, share * side) for share in SPOT_SIGMAS]
    by_size = np.array([_spot_strength(lightness, sigma) for sigma in sigmas])
    strength = by_size.max(axis=0)
    crowd = np.sqrt(blur(strength**2, max(1.0, CROWD_SIGMA * side)))
    scores = strength / (crowd + CALM_SPOTS) * (GROUND_SPOTS + subject) * (strength >= LEAST_SPOT)
    found = np.zeros(picture.shape, np.float32)
    for _ in range(MOST_SPOTS):
        _, score, _, (x, y) = cv2.minMaxLoc(scores)
        if score < (LEAST_SCORE_BESIDE_FACES if beside_faces else LEAST_SCORE):
            break
        radius = round(SPOT_REACH * sigmas[by_size[:, y, x].argmax()])
        cv2.circle(found, (x, y), radius, 1, -1)
        cv2.circle(scores, (x, y), radius, 0, -1)
    return found
