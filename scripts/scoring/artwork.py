"""Score what is made of real paintings: how well a few shapes keep the picture, and how steady its palette is."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from skimage.color import rgb2lab
from skimage.measure import label
from sklearn.cluster import KMeans

from scoring.files import listed
from scoring.pigments import Extract

COLORS = 8
SWAP = 10
"""A swatch that moves more CIELAB units than this has become another colour."""


class FlatArt(NamedTuple):
    """Each field has a value for each painting."""

    errors: np.ndarray  # the mean CIELAB distance from the painting, as a ratio to that of k-means
    shapes: np.ndarray


class Drift(NamedTuple):
    """Each field is (paintings, sizes of palette, copies)."""

    moves: np.ndarray  # the mean over the swatches, in CIELAB units
    swaps: np.ndarray  # whether any swatch has become another colour


def paintings(side: int, root: Path = Path()) -> Iterator[np.ndarray]:
    """Yield each painting, reduced to at most `side` pixels. `root` may name another data folder."""
    for path in listed(str(root / "paintings"), "*.jpg"):
        image = Image.open(path).convert("RGB")
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
        yield np.array(image)


def shape_scores(paint: Callable[[np.ndarray], np.ndarray]) -> FlatArt:
    """`paint` takes an RGB picture, and returns it in at most COLORS colours."""
    errors, shapes = [], []
    for rgb in paintings(960):
        painted, lab = paint(rgb), rgb2lab(rgb).reshape(-1, 3)
        codes = painted.astype(np.int32) @ [65536, 256, 1] + 1
        if len(np.unique(codes)) > COLORS:
            raise ValueError(f"The flat picture has more than {COLORS} colours.")
        means = KMeans(COLORS, n_init=2, random_state=0).fit(lab[::17]).cluster_centers_
        error = np.linalg.norm(rgb2lab(painted).reshape(-1, 3) - lab, axis=1).mean()
        errors.append(error / cdist(lab, means).min(1).mean())
        shapes.append(label(codes, connectivity=1).max())
    return FlatArt(np.array(errors), np.array(shapes))


def copies(rgb: np.ndarray) -> list[np.ndarray]:
    """Return the painting as it reaches people: mirrored, turned, trimmed by a pixel, halved, and saved as a JPEG."""
    saved = io.BytesIO()
    Image.fromarray(rgb).save(saved, "JPEG", quality=85)
    changed = rgb[:, ::-1], np.rot90(rgb), rgb[1:, 1:], Image.fromarray(rgb).reduce(2), Image.open(saved)
    return [np.ascontiguousarray(one) for one in changed]


def _drift(extract: Extract, rgb: np.ndarray, count: int) -> list[tuple[float, float]]:
    """Return the mean and the largest move of a swatch, for each copy."""
    first, *others = (rgb2lab(np.array(extract(one, count)) / 255) for one in (rgb, *copies(rgb)))
    moves = [gaps[linear_sum_assignment(gaps)] for gaps in (cdist(first, other) for other in others)]
    return [(one.mean(), one.max()) for one in moves]


def drift_scores(extract: Extract) -> Drift:
    """Compare each painting's palettes of 5 and of COLORS colours with those of its copies."""
    moves = np.array([[_drift(extract, rgb, count) for count in (5, COLORS)] for rgb in paintings(1600)])
    return Drift(moves[..., 0], moves[..., 1] > SWAP)
