"""Pictures whose classes any classifier finds, and marks as people paint them."""

import cv2
import numpy as np

import segmenter
from tests.support.scenes import noisy, stripes

SKY, TREE, ROAD = (120, 170, 230), (40, 110, 50), (110, 100, 95)


def land(widths=(40, 40, 40), height=60):
    return noisy(stripes([SKY, TREE, ROAD], widths, height), 3)


def land_marks(classes=(1, 2, 3)):
    marks = np.zeros((60, 120), np.uint8)
    for number in classes:
        marks[8:52, 40 * number - 32 : 40 * number - 8] = number
    return marks


def land_classifier(names=("sky", "tree", "road")):
    return segmenter.teach([(land(), land_marks())], names, features="basic")


def brush_covers(shape, count, seed, width=7, softness=0.0):
    """Return how far each of some wavy, smoothed strokes covers each pixel. They lie one below the other."""
    rng, covers = np.random.default_rng(seed), []
    for place in range(count):
        x = np.linspace(rng.uniform(0.05, 0.3), rng.uniform(0.7, 0.95), 40) * shape[1]
        y = (place + 0.5 + 0.15 * np.sin(x / 20 + rng.uniform(0, 6))) * shape[0] / count
        line = np.zeros(shape, np.uint8)
        cv2.polylines(line, [np.int32(np.column_stack([x, y]))], False, 255, width, cv2.LINE_AA)
        covers.append((cv2.GaussianBlur(line, (0, 0), softness) if softness else line) / 255)
    return covers


def brushed(ground, covers, colors):
    for cover, color in zip(covers, colors, strict=True):
        ground = ground * (1 - cover[..., None]) + cover[..., None] * color
    return np.rint(ground).astype(np.uint8)
