"""Score palettes on synthetic paintings whose pigments are known.

A canvas has two or three broad grounds, some mid-sized passages and two small accents. Its brush strokes vary in tone
and blend at their edges, and it is saved as a JPEG.
"""

import io
from collections.abc import Callable, Iterable
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import ArrayLike
from PIL import Image
from scipy.optimize import linear_sum_assignment
from skimage.color import deltaE_ciede2000, rgb2lab

HEIGHT, WIDTH = 600, 800
ACCENTS = 2
"""The last pigments of a canvas. Each covers 0.5 to 1.5% of it."""
APART = 15
"""No two pigments are closer than this, in CIEDE2000."""
FOUND_WITHIN = 3.0
"""A swatch matches a pigment that is this near, in CIEDE2000."""

Extract = Callable[[np.ndarray, int], ArrayLike]
"""From an RGB picture and a count to so many sRGB swatches in 0..255."""


class Recovered(NamedTuple):
    pigments: float
    accents: float


def _choose_pigments(rng: np.random.Generator, count: int) -> np.ndarray:
    chosen: list[np.ndarray] = []
    while len(chosen) < count:
        grey = rng.uniform(0.15, 0.85)
        color = grey + (rng.uniform(0.05, 0.95, 3) - grey) * rng.uniform(0.4, 1.0)
        if all(deltaE_ciede2000(rgb2lab(color), rgb2lab(other)) > APART for other in chosen):
            chosen.append(color)
    return np.array(chosen)


def _smooth_noise(rng: np.random.Generator, scale: int) -> np.ndarray:
    coarse = rng.normal(size=(HEIGHT // scale + 2, WIDTH // scale + 2)).astype(np.float32)
    return cv2.resize(coarse, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC)


def _lay_out(rng: np.random.Generator, count: int) -> np.ndarray:
    """Return each pixel's pigment."""
    biases = np.linspace(0.8, -0.4, count - ACCENTS)
    layout = np.argmax([_smooth_noise(rng, 90) + bias for bias in biases], axis=0).astype(np.uint8)
    for accent in range(count - ACCENTS, count):
        share = rng.uniform(0.005, 0.015)
        while (layout == accent).mean() < share:
            centre = int(rng.integers(WIDTH)), int(rng.integers(HEIGHT))
            axes = int(rng.integers(14, 30)), int(rng.integers(8, 14))
            cv2.ellipse(layout, centre, axes, rng.uniform(0, 180), 0, 360, accent, -1)
    return layout


def paint(seed: int) -> tuple[bytes, np.ndarray]:
    """Return one canvas as a JPEG, and its 5 to 9 pigments as sRGB in 0..1."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(5, 10))
    pigments = _choose_pigments(rng, count)
    canvas = pigments[_lay_out(rng, count)].astype(np.float32)
    canvas = cv2.GaussianBlur(canvas, (0, 0), rng.uniform(1.5, 3.0))
    tone = 1 + rng.uniform(0.03, 0.09) * _smooth_noise(rng, 12) + 0.03 * _smooth_noise(rng, 200)
    hue = np.stack([_smooth_noise(rng, 10) for _ in range(3)], axis=-1) * rng.uniform(0.005, 0.02)
    canvas = canvas * tone[..., None] + hue + rng.normal(0, 0.01, canvas.shape)
    saved = io.BytesIO()
    Image.fromarray((canvas.clip(0, 1) * 255).round().astype(np.uint8)).save(saved, "JPEG", quality=88)
    return saved.getvalue(), pigments


def recovered(swatches: ArrayLike, pigments: np.ndarray) -> np.ndarray:
    """Say of each pigment whether a swatch of its own matches it. Swatches past the number of pigments do not count."""
    found = np.zeros(len(pigments), bool)
    swatch_lab = rgb2lab(np.asarray(swatches, float)[: len(pigments)] / 255)
    distance = deltaE_ciede2000(*np.broadcast_arrays(rgb2lab(pigments)[:, None], swatch_lab[None]))
    rows, columns = linear_sum_assignment(distance > FOUND_WITHIN)
    found[rows] = distance[rows, columns] <= FOUND_WITHIN
    return found


def score(extract: Extract, seeds: Iterable[int]) -> Recovered:
    """Return the shares that are found, of all pigments and of the accents."""
    found = [
        recovered(extract(np.array(Image.open(io.BytesIO(jpeg))), len(pigments)), pigments)
        for jpeg, pigments in map(paint, seeds)
    ]
    return Recovered(np.concatenate(found).mean(), np.mean([one[-ACCENTS:] for one in found]))
