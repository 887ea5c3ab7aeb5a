"""Names for a few things that are often done with labels and their tables."""

import threading
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from segmenter.runtime.threads import for_rows

_ACROSS, _DOWN = (np.s_[:, 1:], np.s_[:, :-1]), (np.s_[1:], np.s_[:-1])
NEIGHBOUR_SLICES = _ACROSS, _ACROSS[::-1], _DOWN, _DOWN[::-1]
"""Pairs of slices that line pixels up with their neighbours to the left, to the right, above and below."""


def renumbered(labels: np.ndarray) -> np.ndarray:
    """Return the labels numbered from 0 without gaps, in the same order."""
    return np.unique(labels, return_inverse=True)[1]


def first_of_each(labels: np.ndarray) -> np.ndarray:
    """Return where each distinct label first occurs, by rising label."""
    return np.unique(labels, return_index=True)[1]


def ranks_of(values: np.ndarray) -> np.ndarray:
    """Return each value's place in rising order. Of equal ones, the first comes first."""
    return np.argsort(np.argsort(values, kind="stable"))


def row_lengths(rows: np.ndarray) -> np.ndarray:
    """As `np.linalg.norm` along the rows, which is slow where they are short."""
    return np.sqrt(np.square(rows.T, order="C").sum(axis=0))


def with_blank_row(table: np.ndarray) -> np.ndarray:
    """Put a row of zeros first, for label 0."""
    return np.vstack([np.zeros(table.shape[1], table.dtype), table])


def summed_over_rows(
    add: Callable[[int, int, np.ndarray], object], shape: tuple[int, ...], table_shape: tuple[int, ...]
) -> np.ndarray:
    """Return the int64 table to which `add(top, bottom, table)` has added every band."""
    tables: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(table_shape, np.int64))
    for_rows(lambda top, bottom: add(top, bottom, tables[threading.get_ident()]), shape)
    return sum(tables.values(), np.zeros(table_shape, np.int64))


def copied(image: np.ndarray) -> np.ndarray:
    """As `image.copy()`, on all cores."""
    copy = np.empty(image.shape, image.dtype)
    for_rows(lambda top, bottom: np.copyto(copy[top:bottom], image[top:bottom]), image.shape)
    return copy
