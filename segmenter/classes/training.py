"""From the samples of some pictures to a classifier.

A small network learns the classes from the filter responses. With deep features, a logistic regression learns them from
the tokens and the responses together, and the network's logits are added to its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse

from segmenter.classes.bands import check_alike
from segmenter.classes.fitting import Augmentation, Perceptron, fit_logistic, fit_perceptron
from segmenter.classes.layout import COARSE, FILTERS, FINE, MOST_PICTURES
from segmenter.classes.neighbours import Neighbours, label_neighbours
from segmenter.classes.samples import TaughtPicture
from segmenter.classes.trained import Trained, Weights
from segmenter.errors import SegmenterError
from segmenter.runtime.threads import meanwhile
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import DEEP

MOST_FITTED = 16000
"""Samples. More would slow each stroke, and add little."""
LEAST_SPREAD = 0.08
"""Added to each feature's standard deviation, so that one that was constant in teaching cannot swamp the rest."""
SHIFTS = (
    (("lightness",), 8.0),
    (("a",), 2.0),
    (("b",), 2.0),
    (("gradient", "chroma gradient", "contrast", "grain"), 0.2),
)
"""The responses that move together when exposure, white balance or focus changes, and by how much they usually do."""
SWAP_SHARE, SWAP_STARTS = 0.9, tuple(len(FINE) + scale * len(COARSE) for scale in range(3))
"""Where the classes are plain, so many samples get the coarser scales of another, so that the network ignores those.

A single stroke has surroundings of its own, which would otherwise seem to matter as much as its colour does.
"""
PERCEPTRON_SHARE = 0.3
"""Of its logits, beside the regression's. It grows where the classes are thin or plain, since tokens are coarse."""
STEPS, NOISE = 400, 0.6
FINE_STEPS, FINE_NOISE = 100, 0.2
"""Of the network, and of the one that sees only the finest responses."""
f32 = np.float32


def marked_classes(pictures: Sequence[TaughtPicture]) -> frozenset[int]:
    return frozenset().union(*(picture.marked for picture in pictures))


def check_marked(classes: Sequence[Named], pictures: Sequence[TaughtPicture]) -> None:
    """Refuse classes that would be of no use in a file: one alone, or one that can never be found."""
    marked = marked_classes(pictures)
    if not marked:
        raise SegmenterError("Nothing is marked. Paint a few strokes of each of two classes or more.")
    if len(classes) == 1:
        raise SegmenterError(
            f"Only one class is marked, '{classes[0].name}'. Mark at least two, such as a thing and its ground."
        )
    for number, one in enumerate(classes, 1):
        if number not in marked:
            raise SegmenterError(f"Class {number}, '{one.name}', has no marks. Paint some, or leave the class out.")


def _thinned(pictures: Sequence[TaughtPicture]) -> list[TaughtPicture]:
    """Return them with at most about MOST_FITTED samples in all. Only the commoner classes lose any.

    A class keeps at least dozens, of which half are marked.
    """
    counts = np.bincount(np.hstack([picture.classes for picture in pictures]))
    if counts.sum() <= MOST_FITTED:
        return list(pictures)
    kept_shares = MOST_FITTED / np.count_nonzero(counts) / counts.clip(1)
    rng = np.random.default_rng(0)
    return [picture.only(rng.random(len(picture.classes)) < kept_shares[picture.classes]) for picture in pictures]


class _Standard(NamedTuple):
    """Columns of samples with mean 0 and about variance 1, and what was taken off and divided by."""

    columns: np.ndarray
    means: np.ndarray
    spreads: np.ndarray

    def folded(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the weights and biases that do the same to features as they come."""
        plain = weights / self.spreads
        return plain, -(plain * self.means).sum(axis=1)


def _standardised(columns: np.ndarray) -> _Standard:
    columns = columns.astype(f32, order="C")
    means, spreads = columns.mean(axis=1), columns.std(axis=1) + f32(LEAST_SPREAD)
    return _Standard((columns - means[:, None]) / spreads[:, None], means, spreads)


def _blend(pictures: Sequence[TaughtPicture]) -> scipy.sparse.csr_array:
    """Return the matrix (samples, tokens) of bilinear weights."""
    firsts = np.cumsum([0, *(len(picture.tokens) for picture in pictures)])
    corners = np.hstack([picture.corners + first for picture, first in zip(pictures, firsts, strict=False)]).T
    weights = np.hstack([picture.corner_weights for picture in pictures]).T.astype(f32)
    starts = np.arange(len(corners) + 1) * corners.shape[1]
    return scipy.sparse.csr_array((weights.ravel(), corners.ravel(), starts), (len(corners), firsts[-1]))


def _shifts(filters: _Standard) -> np.ndarray:
    """Return SHIFTS as columns, in standard deviations."""
    return np.array([[size * (name in moved) for moved, size in SHIFTS] for name in FILTERS]) / filters.spreads[:, None]


def _one_hot(places: np.ndarray) -> np.ndarray:
    return (places == np.arange(places.max() + 1)[:, None]).astype(f32)


def _neighbours(filters: _Standard, places: np.ndarray, is_marked: np.ndarray) -> Neighbours:
    fine, shifts = filters.columns[: len(FINE)], _shifts(filters)[: len(FINE)]
    truth = _one_hot(places[is_marked])
    network = fit_perceptron(fine[:, is_marked], truth, Augmentation(FINE_NOISE, shifts), FINE_STEPS)
    return label_neighbours(network, fine, places, is_marked)


def _weights(pictures: Sequence[TaughtPicture], kind: str) -> Weights:
    numbers, places = np.unique(np.hstack([picture.classes for picture in pictures]), return_inverse=True)
    filters = _standardised(np.hstack([picture.filters for picture in pictures]))
    places, thinness, plainness = _neighbours(filters, places, np.hstack([picture.is_marked for picture in pictures]))
    used = places >= 0
    columns, truth = filters.columns[:, used], _one_hot(places[used])

    def fit_network() -> Perceptron:
        augmentation = Augmentation(NOISE, _shifts(filters), SWAP_SHARE * plainness, SWAP_STARTS)
        return fit_perceptron(columns, truth, augmentation, STEPS)

    direct, of_tokens = np.zeros((len(numbers), len(FILTERS) + 1), f32), np.zeros((len(numbers), 0), f32)
    if kind == DEEP:
        with meanwhile(fit_network) as network:
            tokens = _standardised(np.vstack([picture.tokens for picture in pictures]).T)
            direct, of_tokens = fit_logistic(columns, tokens.columns, _blend(pictures)[used], truth)
            hidden, second = network()
        of_tokens, offsets = tokens.folded(of_tokens)
        direct[:, -1] += offsets
        second = second * f32(PERCEPTRON_SHARE + (1 - PERCEPTRON_SHARE) * thinness.max() + plainness)
    else:
        hidden, second = fit_network()
    direct[:, -1] += second[:, -1]
    both = np.vstack([hidden, direct])
    first, offsets = filters.folded(both[:, :-1])
    return Weights(
        numbers=numbers,
        shares=truth.mean(axis=1),
        thinness=thinness.astype(f32),
        ranges=np.array([columns.min(axis=1), columns.max(axis=1)]) * filters.spreads + filters.means,
        first=first,
        biases=both[:, -1] + offsets,
        second=second[:, :-1].copy(),
        tokens=of_tokens,
    )


def train(classes: tuple[Named, ...], pictures: Sequence[TaughtPicture], kind: str) -> Trained:
    """At least two classes must be marked. One that is not is never found. Deep needs deep samples of every picture."""
    if len(pictures) > MOST_PICTURES:
        raise SegmenterError(f"A classifier learns from at most {MOST_PICTURES} pictures. Leave some out.")
    for picture in pictures:
        check_alike(picture.name, picture.reading, pictures[0].reading)
    return Trained(classes, kind, tuple(pictures), _weights(_thinned(pictures), kind))
