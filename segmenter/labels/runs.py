"""Runs of equal labels, for run-length codes and for counting a run at a time."""

import numpy as np


def run_bounds(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each run of equal values starts in a flat array, and where it stops."""
    changes = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.append(0, changes), np.append(changes, len(values))
