"""Mean shift that ends in Newton steps (Carreira-Perpiñán 2015, section 2.7). Lengths are in bandwidths.

Far from a mode Newton's method may leave the basin, so it takes over only where steps are short and the density is
concave. The Hessian comes from the shared kernel sum, by one more mean shift step along each axis.
"""

from collections.abc import Iterator

import numpy as np

from segmenter.modes.climbing import ARRIVED, LEAP
from segmenter.modes.density import Density, step

SWITCH = 0.1
"""A mean shift step shorter than this may give way to Newton's."""
NUDGE = 0.02
"""For the derivatives."""
LEAST_CURVATURE = 1e-3
_MOST_NUMBERS = 2**22


def _newton_steps(density: Density, places: np.ndarray, shifts: np.ndarray, axes: int, unit: float) -> np.ndarray:
    """Return Newton's step towards a shift of 0 wherever that is safe, and elsewhere the shift itself."""
    nudged = (places[:, None] + np.float32(NUDGE * unit) * np.eye(axes, places.shape[1], dtype=np.float32)).copy()
    nudged_shifts = step(density, nudged.reshape(-1, places.shape[1]))[0].reshape(nudged.shape) - nudged
    curvature = (shifts[:, None] - nudged_shifts)[..., :axes].astype(float) / (NUDGE * unit)
    values, vectors = np.linalg.eigh((curvature + curvature.transpose(0, 2, 1)) / 2)
    along = np.einsum("nij,ni->nj", vectors, shifts[:, :axes]) / np.maximum(values, LEAST_CURVATURE)
    steps = np.zeros_like(shifts)
    steps[:, :axes] = np.einsum("nij,nj->ni", vectors, along)
    steps *= LEAP * unit / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), LEAP * unit)
    after = step(density, places + steps)[0] - (places + steps)
    no_overshoot = np.einsum("ij,ij->i", after, shifts) > -np.einsum("ij,ij->i", shifts, shifts) / 2
    return np.where(((values[:, 0] > LEAST_CURVATURE) & no_overshoot)[:, None], steps, shifts)


def newton_rounds(
    density: Density, starts: np.ndarray, axes: int, most: int, unit: float = 1.0
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """After each step, yield which points took it and where they are. `unit` is the narrowest bandwidth."""
    moving, places = np.arange(len(starts)), starts
    for _ in range(most if len(starts) else 0):
        moves = step(density, places)[0] - places
        near = np.flatnonzero(np.linalg.norm(moves, axis=1) < SWITCH * unit)
        for some in np.array_split(near, min(len(near), len(near) * axes**2 // _MOST_NUMBERS + 1)) if len(near) else ():
            moves[some] = _newton_steps(density, places[some], moves[some], axes, unit)
        places = places + moves
        yield moving, places
        going = np.linalg.norm(moves, axis=1) > ARRIVED * unit
        if not going.any():
            return
        moving, places = moving[going], places[going]
