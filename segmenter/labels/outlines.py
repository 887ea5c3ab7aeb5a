"""Mark the borders of a label map. This needs only NumPy, so the app's interface thread may use it."""

import numpy as np


def edges(labels: np.ndarray) -> np.ndarray:
    """Mark the pixels whose right or lower neighbour differs."""
    marks = np.zeros(labels.shape, np.bool_)
    marks[:, :-1] = labels[:, :-1] != labels[:, 1:]
    marks[:-1] |= labels[:-1] != labels[1:]
    return marks


def grown(marks: np.ndarray, pixels: int) -> np.ndarray:
    for _ in range(pixels):
        marks, before = marks.copy(), marks
        marks[1:] |= before[:-1]
        marks[:-1] |= before[1:]
        marks[:, 1:] |= before[:, :-1]
        marks[:, :-1] |= before[:, 1:]
    return marks


def line_and_rim(marks: np.ndarray, weight: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a line along the marks, and the wider rim that shows it on any ground."""
    line = grown(marks, weight - 1)
    return line, grown(line, weight)
