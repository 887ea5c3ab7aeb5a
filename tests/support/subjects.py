"""Pictures with a plain subject, and a way to work with a known cut-out of it."""

import cv2
import numpy as np

from segmenter.cutout import cutting

GROUND, BODY, BAND = (70, 110, 150), (240, 190, 40), (200, 30, 40)
SCALE = 4


def vase(seed=0, shape=(150, 200)):
    """Return a yellow oval with a red band on blue, with a smooth edge, and how much of each pixel it covers."""
    height, width = shape
    shift = np.random.default_rng(seed).uniform(-0.06, 0.06, 2)
    centre = (SCALE * (0.5 + shift) * (width, height)).astype(int).tolist()
    large = np.zeros((SCALE * height, SCALE * width), np.uint8)
    cv2.ellipse(large, centre, (SCALE * width // 5, SCALE * height // 3), 0, 0, 360, 255, -1)
    alpha = cv2.resize(large, (width, height), interpolation=cv2.INTER_AREA)
    thing = np.full((*shape, 3), BODY)
    middle = centre[1] // SCALE
    thing[middle - height // 15 : middle + height // 15] = BAND
    cover = alpha[..., None] / 255
    return np.rint(cover * thing + (1 - cover) * GROUND).astype(np.uint8), alpha


def known_cut(picture, matte, doubt=0.0):
    """Return the cut-out that a model would give if it found this alpha."""
    mask = (matte > 127) if picture.alpha is None else (matte > 127) & (picture.alpha > 0)
    notes = cutting.subject_notes(doubt)
    return cutting.CutOut(mask, cutting.with_own_alpha(matte, picture), notes, picture, matte, doubt)
