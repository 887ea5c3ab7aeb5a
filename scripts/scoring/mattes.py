"""Score soft edges against the true alpha of hair and fur (Rhemann and others 2009)."""

from collections.abc import Callable, Iterator

import numpy as np

from scoring import cutouts
from scoring.cutouts import DROP, KEEP
from scoring.files import listed, read, read_grey

Matte = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From an RGB picture and its marks to alpha in 0..1."""


def cases() -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield each picture, its trimap as marks, and its true alpha in 0..255."""
    for path in listed("matting/images"):
        alpha, trimap = (read_grey(path.parents[1] / kind / path.name) for kind in ("alpha", "trimaps"))
        yield read(path), (KEEP * (trimap == 255) + DROP * (trimap == 0)).astype(np.uint8), alpha


def box_marks(trimap: np.ndarray) -> np.ndarray:
    """Return a loose box around all that a trimap does not drop."""
    return cutouts.box_marks((trimap != DROP) * np.uint8(255))


def score(matte: Matte) -> float:
    """Return the mean absolute error of alpha where there are no marks."""
    return np.mean([abs(matte(rgb, marks) - alpha / 255)[marks == 0].mean() for rgb, marks, alpha in cases()])
