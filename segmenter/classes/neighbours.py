"""Learn from the unmarked pixels beside the strokes.

People paint the ground far from a crack, so their strokes alone teach that all near a crack is crack. A network that
sees only the finest responses has no such bias. Where it gives a stroke's neighbours another class much more often than
it gives that class to the stroke itself, they truly are of that class, and become samples of it. This is the reasoning
of confident learning (Northcutt et al. 2021).
"""

from typing import NamedTuple

import numpy as np

from segmenter.classes.fitting import Perceptron
from segmenter.networks.dense import softmax

CONFIDENT = 0.7
"""The least chance at which the fine network is said to give a pixel a class."""
UNSEEN_RATE = 0.02
"""Added to the rate at which it errs on the strokes, since those do not show all of a class."""
CLEAR_RATIO = 5.0
"""The rate among the neighbours must be so many times that."""
NEARLY_ALL = 0.99
"""Classes begin to count as plain where it gets this share of each one's strokes right."""


class Neighbours(NamedTuple):
    places: np.ndarray  # of each sample's class; or -1 for a neighbour that is left out
    thinness: np.ndarray  # of each class: the share of its neighbours that were found to be of another
    plainness: float  # from 0 to 1, where the finest responses alone tell all the strokes apart


def _rates(own: np.ndarray, given: np.ndarray, count: int) -> np.ndarray:
    """Return (count, count + 1): how often each class is given each class, or none."""
    table = np.bincount(own * (count + 1) + given, minlength=count * (count + 1)).reshape(count, -1)
    return table / table.sum(axis=1, keepdims=True).clip(1)


def label_neighbours(fine: Perceptron, columns: np.ndarray, places: np.ndarray, is_marked: np.ndarray) -> Neighbours:
    """`places` has the class of each marked sample, and for a neighbour that of its stroke."""
    chances = softmax(fine.logits(columns))
    count = len(chances)
    given = np.where(chances.max(axis=0) >= CONFIDENT, chances.argmax(axis=0), count)
    on_strokes, beside = (_rates(places[part], given[part], count) for part in (is_marked, ~is_marked))
    is_real = beside >= CLEAR_RATIO * (on_strokes + UNSEEN_RATE)
    is_real[:, count] = is_real[np.diag_indices(count)] = False
    found = np.where(is_real[places, given], given, -1)
    rightly = _rates(places[is_marked], chances.argmax(axis=0)[is_marked], count).diagonal()
    plainness = float(np.interp(rightly.min(), (NEARLY_ALL, 1), (0, 1)))
    return Neighbours(np.where(is_marked, places, found), (beside * is_real).sum(axis=1), plainness)
