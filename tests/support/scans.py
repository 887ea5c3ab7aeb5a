"""Scanned drawings and noisy cartoons, with the truth about them."""

import cv2
import numpy as np

WHITE, CREAM, NEWSPRINT = (255, 255, 255), (243, 234, 210), (215, 213, 205)
BLACK, BLUE, RED, PENCIL = (28, 26, 30), (30, 55, 160), (195, 35, 40), (135, 135, 138)
FINE = 4
"""Shapes are drawn so many times as large, and then averaged down."""


def stroke(rng, shape, width, turns):
    """Return how much a looping line covers each pixel."""
    time = np.linspace(0, 1, 600)[:, None]
    waves = sum(np.sin(2 * np.pi * (time * turns * rng.uniform(0.3, 1, 2) + rng.random(2))) for _ in range(2))
    points = (0.5 + 0.15 * waves + (time - 0.5) * (0.3, 0)) * shape[::-1] * FINE
    canvas = np.zeros((shape[0] * FINE, shape[1] * FINE), np.uint8)
    cv2.polylines(canvas, [points.astype(np.int32)], False, 255, max(1, round(width * FINE) - 1))
    return cv2.resize(canvas, shape[::-1], interpolation=cv2.INTER_AREA) / np.float32(255)


def scanned(rgb, rng, noise, quality=None, shade=0.0, softness=0.6):
    """Blur a picture, darken it by up to `shade` away from a lamp, add noise and compress it."""
    ys, xs = (np.linspace(0, 1, side, dtype=np.float32) - rng.random() for side in rgb.shape[:2])
    away = ys[:, None] ** 2 + xs**2
    rgb = cv2.GaussianBlur(np.float32(rgb), (0, 0), softness) * (1 - shade * away / away.max())[..., None]
    grain = 0.8 * rng.standard_normal((*away.shape, 1), np.float32) + 0.6 * rng.standard_normal(rgb.shape, np.float32)
    rgb = np.rint(rgb + noise * grain).clip(0, 255).astype(np.uint8)
    if quality:
        rgb = cv2.imdecode(cv2.imencode(".jpg", rgb[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1], 1)[..., ::-1]
    return np.ascontiguousarray(rgb)


def line_drawing(rng, paper, inks, width, shape=(300, 400), turns=3.0, pressure=1.0):
    """Return the clean drawing, and each ink's cover. A pencil's `pressure` falls to that share in places."""
    rgb = np.full((*shape, 3), paper, np.float32)
    covers = [stroke(rng, shape, width, turns) for _ in inks]
    for ink, cover in zip(inks, covers, strict=True):
        pressed = cv2.resize(rng.uniform(pressure, 1, (6, 8)), shape[::-1]) * rng.uniform(pressure, 1, shape) ** 0.5
        rgb += (cover * pressed)[..., None] * (ink - rgb)
    return rgb, covers


def cartoon(rng, ground, eye_color, eye=14, scale=1.0):
    """Return a face in five inks with a spot beside it, and the x and y of the eyes' whites and of the spot."""
    zoom = FINE * scale
    canvas = np.full((round(240 * zoom), round(320 * zoom), 3), ground, np.uint8)
    middle = rng.uniform((140, 100), (180, 120))

    def disc(offset, radius, color):
        cv2.circle(canvas, np.rint((middle + offset) * zoom).astype(int).tolist(), round(radius * zoom), color, -1)

    disc((0, 95), 16, (55, 125, 195))
    disc((0, 0), 80, BLACK)
    disc((0, 0), 77, (240, 160, 45))
    disc((-110, -60), eye / 2 + 2, eye_color)
    for side in (-28, 28):
        disc((side, -20), eye, eye_color)
        disc((side, -20 + eye / 2), eye / 3, BLACK)
    places = (middle + [(-28, -20 - eye / 2), (28, -20 - eye / 2), (-110, -60)]) * scale
    return cv2.resize(canvas, None, fx=1 / FINE, fy=1 / FINE, interpolation=cv2.INTER_AREA), places.astype(int)
