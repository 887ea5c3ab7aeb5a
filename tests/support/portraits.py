"""A made-up portrait: eyes and a pearl, which matter, and a patterned shirt and cracks, which do not."""

import cv2
import numpy as np

EYES, PEARL, SHIRT = ((175, 130), (225, 130)), (268, 190), np.s_[300:390, 110:290]


def portrait(seed, cracks=0):
    rng = np.random.default_rng(seed)
    rgb = np.full((400, 400, 3), (45, 55, 50), np.uint8)
    blotches = cv2.GaussianBlur(rng.normal(size=(120, 220)), (0, 0), 2) > 0
    rgb[280:, 90:310] = np.where(blotches[..., None], (70, 90, 160), (120, 140, 200))
    cv2.ellipse(rgb, (200, 150), (58, 85), 0, 0, 360, (225, 180, 150), -1)
    for start in rng.integers(0, 280, (cracks, 2)):
        crack = cv2.line(np.zeros((400, 400), np.uint8), start, start + rng.integers(-25, 26, 2), 1) > 0
        rgb[crack] = 255 - rgb[crack]
    for eye in EYES:
        cv2.ellipse(rgb, eye, (4, 2), 0, 0, 360, (45, 40, 35), -1)
    cv2.circle(rgb, PEARL, 2, (240, 240, 235), -1)
    shade = np.linspace(-14, 14, 400)[None, :, None] + 8 * cv2.resize(rng.normal(size=(8, 8, 3)), (400, 400))
    return (cv2.GaussianBlur(rgb, (0, 0), 0.6) + shade + rng.normal(0, 4, rgb.shape)).clip(0, 255).astype(np.uint8)


def shape_count(labels):
    return sum(cv2.connectedComponents(np.uint8(labels == label), connectivity=4)[0] - 1 for label in np.unique(labels))
