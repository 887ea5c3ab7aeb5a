"""Find the accent that a palette lacks most: a small salient area, such as lips or eyes, of a hue that no swatch has.

Such an area is shaded and its colours run into those around it, so it is no distinct pigment. Lengths are in CIELAB.
The constants weigh accents on the training photographs against the fit and steadiness of `benchmark.py palettes`.
"""

from typing import NamedTuple

import numpy as np

from segmenter.modes.nearby import squared_distances
from segmenter.palette.extraction.cells import Colors
from segmenter.palette.extraction.placing import error_of, place

LIGHTNESS_WEIGHT, CHROMA_WEIGHT = 0.2, 0.7
"""How much another lightness, or more chroma, makes a colour new. Another hue counts in full."""
SMALL_ACCENT = 0.0003
"""An accent of this salient share of the picture is worth half."""
LEAST_WORTH = 3.0
WORTH_PER_ERROR = 0.7
"""An accent must be worth the first, and the second times the palette's error: a many-coloured picture has no room."""
PRICE = 8.0
"""It must also be worth so many times the error that it adds."""
BANDWIDTHS = np.array([15.0, 6.0, 6.0])
"""Colours within about these are shades of one accent."""
CANDIDATES = 200
"""So many of the most promising colours are tried as its middle."""


class Accent(NamedTuple):
    lab: np.ndarray
    worth: float
    """About its novelty if it is large and salient, and else less."""


def _novelty(lab: np.ndarray, swatches: np.ndarray) -> np.ndarray:
    """Return each colour's distance from the nearest swatch, or from any duller colour of that swatch's hue."""
    chromas = np.hypot(swatches[:, 1], swatches[:, 2])
    angles = np.arctan2(swatches[:, 2], swatches[:, 1])
    lightness, a, b = lab.T[..., None]
    along = a * np.cos(angles) + b * np.sin(angles)
    across = b * np.cos(angles) - a * np.sin(angles)
    beyond = np.minimum(along, 0) + CHROMA_WEIGHT * np.maximum(along - chromas, 0)
    return np.sqrt((across**2 + beyond**2 + (LIGHTNESS_WEIGHT * (lightness - swatches[:, 0])) ** 2).min(axis=1))


def _missing(colors: Colors, swatches: np.ndarray) -> Accent:
    pulls = colors.salient * _novelty(colors.lab, swatches) ** 2
    if not pulls.any():
        return Accent(swatches[0], 0.0)
    tried = np.argsort(-pulls, kind="stable")[: min(CANDIDATES, np.count_nonzero(pulls))]
    points = colors.lab / BANDWIDTHS
    kernels = np.exp(-squared_distances(points[tried], points) / 2)
    salient, areas, pulled = (np.einsum("ij,j->i", kernels, one) for one in (colors.salient, colors.weights, pulls))
    worths = np.sqrt(pulled / areas) * salient / (salient + SMALL_ACCENT * colors.weights.sum())
    best = worths.argmax()
    return Accent(np.average(colors.lab, axis=0, weights=kernels[best] * colors.salient), float(worths[best]))


def with_accent(
    colors: Colors, lab: np.ndarray, weights: np.ndarray, swatches: np.ndarray, locked: int
) -> np.ndarray | None:
    """Place the swatches among `lab` again, with an accent after the locked ones. Return None if none is worth that."""
    accent, error = _missing(colors, swatches), error_of(lab, weights, swatches)
    if accent.worth < max(LEAST_WORTH, WORTH_PER_ERROR * error):
        return None
    trial = place(lab, weights, np.vstack([swatches[:locked], accent.lab]), len(swatches))
    cost = max(PRICE * (error_of(lab, weights, trial) - error), _missing(colors, trial).worth)  # It may oust another.
    return trial if accent.worth > cost else None
