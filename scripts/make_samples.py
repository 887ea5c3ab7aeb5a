#!/usr/bin/env python3
"""Fill sample_images/: three photographs that scikit-image ships, and a harbour painted here in dabs."""

from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw
from skimage import data

FOLDER = Path(__file__).resolve().parents[1] / "sample_images"
WIDTH, HEIGHT = 1200, 800


def design() -> np.ndarray:
    """Return the harbour in flat pigments."""
    image = Image.new("RGB", (WIDTH, HEIGHT), "#f0dcae")
    draw = ImageDraw.Draw(image)
    x = np.arange(0, WIDTH + 1, 4)

    def below(y: np.ndarray, color: str) -> None:
        draw.polygon([(0, HEIGHT), *zip(x, y, strict=True), (WIDTH, HEIGHT)], color)

    below(205 + 22 * np.sin(x / 130) + 9 * np.sin(x / 47), "#e9a562")
    draw.ellipse((820, 200, 940, 320), "#d6402b")
    below(345 - 95 * np.exp(-(((x - 230) / 230) ** 2)) + 16 * np.sin(x / 75), "#7d6f99")
    below(470 - 135 * np.exp(-(((x - 1150) / 260) ** 2)) + 9 * np.sin(x / 38), "#55744a")
    below(455 + 0 * x, "#3b7f98")
    below(650 + 20 * np.sin(x / 90) + 7 * np.sin(x / 31), "#1d3f63")
    for row in range(5):
        reach = 62 - 9 * row
        draw.rounded_rectangle((880 - reach, 482 + 27 * row, 880 + reach, 494 + 27 * row), 6, "#e9a562")
    draw.polygon([(400, 215), (400, 545), (235, 545)], "#fbf6ea")
    draw.polygon([(418, 275), (418, 545), (545, 545)], "#fbf6ea")
    draw.polygon([(215, 562), (575, 562), (520, 622), (275, 622)], "#4a2a24")
    return np.array(image)


def paint(flat: np.ndarray) -> np.ndarray:
    """Go over the design in short strokes, each a little lighter or darker than its pigment."""
    rng = np.random.default_rng(7)
    canvas = flat.copy()
    for x, y in rng.integers((WIDTH, HEIGHT), size=(26_000, 2)).tolist():
        color = (flat[y, x] * rng.normal(1, 0.03) + rng.normal(0, 2, 3)).clip(0, 255).tolist()
        axes = int(rng.integers(4, 11)), int(rng.integers(2, 4))
        cv2.ellipse(canvas, (x, y), axes, rng.normal(-8, 14), 0, 360, color, -1, cv2.LINE_AA)
    return canvas


if __name__ == "__main__":
    images = {
        "astronaut": data.astronaut(),
        "coffee": data.coffee(),
        "rocket": data.rocket(),
        "harbour": paint(design()),
    }
    for name, pixels in images.items():
        Image.fromarray(pixels).save(FOLDER / f"{name}.jpg", quality=90)
