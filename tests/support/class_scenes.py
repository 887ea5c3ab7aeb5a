"""Made-up pictures with true classes, and strokes on them."""

import cv2
import numpy as np
from scoring.classes import scribble

INKS = np.array([[0, 0, 0], [170, 160, 140], [70, 60, 60], [90, 150, 90]])


def blobs(seed, shape=(120, 160), noise=6):
    """Return ellipses of two inks on a ground, and the class of each pixel."""
    rng = np.random.default_rng(seed)
    truth = np.ones(shape, np.uint8)
    for number in (2, 3) * 3:
        centre, radii = rng.uniform(0.1, 0.9, 2) * shape[::-1], rng.uniform(0.06, 0.15, 2) * shape[1]
        cv2.ellipse(truth, centre.astype(int), radii.astype(int), rng.uniform(0, 180), 0, 360, number, -1)
    rgb = INKS[truth] + noise * rng.standard_normal((*shape, 3), np.float32)
    return rgb.clip(0, 255).astype(np.uint8), truth


def cracked(seed, shape=(240, 320), width=2):
    """Return mottled concrete, which is class 1, with dark cracks, which are class 2."""
    rng = np.random.default_rng(seed)

    def mottle(size):
        values = cv2.GaussianBlur(rng.standard_normal(np.floor_divide(shape, size) + 1, np.float32), (0, 0), 1)
        return cv2.resize(values / values.std(), shape[::-1], interpolation=cv2.INTER_CUBIC)

    cracks = np.zeros(shape, np.uint8)
    for _ in range(5):
        angles = rng.uniform(0, 2 * np.pi) + rng.normal(0, 0.25, 60).cumsum()
        steps = np.column_stack([np.cos(angles), np.sin(angles)]) * shape[1] / 80
        cv2.polylines(
            cracks, [np.int32(rng.uniform(0.2, 0.8, 2) * shape[::-1] + steps.cumsum(axis=0))], False, 1, width
        )
    grey = 150 + 8 * mottle(1) + 6 * mottle(4) + 12 * mottle(40)
    grey *= 1 - 0.45 * cv2.GaussianBlur(cracks.astype(np.float32), (0, 0), 0.6)
    return (grey[..., None] * [1, 0.97, 0.9]).clip(0, 255).astype(np.uint8), cracks + 1


def stroked(scene):
    """Return a picture with a few strokes of each class in place of its truth."""
    rgb, truth = scene
    return rgb, scribble(truth, np.random.default_rng(0))


def overlap(labels, truth, number):
    return ((labels == number) & (truth == number)).sum() / ((labels == number) | (truth == number)).sum()
