"""Fit the two models of a classifier. Matrices have a column for each sample, and features are standardised.

scikit-learn has both, but takes several times as long as a stroke may, and its sums depend on the number of threads.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse

from segmenter.classes.layout import HIDDEN
from segmenter.networks.dense import product, softmax
from segmenter.runtime import progress

BATCH = 128
LEARNING_RATE, WEIGHT_DECAY = 0.01, 0.5
MEAN_MEMORY, SQUARE_MEMORY = 0.9, 0.99
"""Adam's two rates of decay."""
CHANGES = 2048
"""So many random changes are drawn ahead, and each batch takes a run of them."""
ROUNDS, HARD_WEIGHT = 4, 5
"""In each round, a sample that is surely wrong comes about so many times as often as one that is right."""
TINY = 1e-8
PENALTY = 0.02
"""On half the squared weights of the logistic regression, against its mean loss."""
ITERATIONS, HISTORY = 40, 8
SUFFICIENT_FALL, MOST_HALVINGS = 1e-4, 20
SEED = 0
f32 = np.float32
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]


class Perceptron(NamedTuple):
    first: np.ndarray  # (HIDDEN, features + 1), with the bias last
    second: np.ndarray  # (classes, HIDDEN + 1)

    def logits(self, features: np.ndarray) -> np.ndarray:
        return product(self.second, _with_ones(np.maximum(product(self.first, _with_ones(features)), 0)))


def _with_ones(columns: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.vstack([columns, np.ones((1, columns.shape[1]), f32)]))


class Augmentation(NamedTuple):
    """A few strokes show too little, so each sample is changed at random whenever the network sees it."""

    noise: float  # on every feature, in standard deviations
    shifts: np.ndarray  # each column is a way in which features move together, at its usual size
    swap_share: float = 0  # of the samples take some features from another sample, of any class
    swap_starts: tuple[int, ...] = (0,)  # they take all from one of these on


def _changes(augmentation: Augmentation, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Return CHANGES rows, each with a place for the bias: what is added to a sample, and what is swapped."""
    count, shift_count = augmentation.shifts.shape
    added = augmentation.noise * rng.standard_normal((count, CHANGES), f32)
    added += product(augmentation.shifts, rng.standard_normal((shift_count, CHANGES), f32))
    starts = np.where(
        rng.random(CHANGES) < augmentation.swap_share, rng.choice(augmentation.swap_starts, CHANGES), count
    )
    return np.pad(added.T, ((0, 0), (0, 1))).copy(), np.arange(count + 1) >= starts[:, None]


def _batches(
    network: Perceptron, features: np.ndarray, truth: np.ndarray, steps: int, rng: np.random.Generator
) -> Iterator[np.ndarray]:
    """Yield the samples of each step. Those that the network still gets wrong come more often, as in boosting."""
    for _ in range(ROUNDS):
        wrong = 1 - (softmax(network.logits(features)) * truth).sum(axis=0, dtype=float)
        chances = 1 + HARD_WEIGHT * wrong.clip(0) ** 2
        yield from rng.choice(len(chances), (steps // ROUNDS, BATCH), p=chances / chances.sum())


def fit_perceptron(features: np.ndarray, truth: np.ndarray, augmentation: Augmentation, steps: int) -> Perceptron:
    """Train one hidden layer by AdamW (Loshchilov and Hutter 2019). `truth` is one-hot (classes, samples)."""
    rng = np.random.default_rng(SEED)
    added, swapped = _changes(augmentation, rng)
    rows, truth_rows = _with_ones(features).T.copy(), truth.T.copy()

    split = HIDDEN * rows.shape[1]
    weights = np.zeros(split + len(truth) * (HIDDEN + 1), f32)
    first, second = network = Perceptron(weights[:split].reshape(HIDDEN, -1), weights[split:].reshape(len(truth), -1))
    first[:, :-1] = rng.standard_normal((HIDDEN, len(features)), f32) / np.sqrt(len(features))
    mean, square, hidden = np.zeros_like(weights), np.zeros_like(weights), np.ones((HIDDEN + 1, BATCH), f32)
    for step, batch in enumerate(_batches(network, features, truth, steps, rng), 1):
        start, inputs = rng.integers(CHANGES - BATCH), rows[batch]
        inputs = np.where(swapped[start : start + BATCH], inputs[::-1], inputs) + added[start : start + BATCH]
        np.maximum(product(first, inputs.T), 0, out=hidden[:-1])
        error = softmax(product(second, hidden)) - truth_rows[batch].T
        hidden_error = product(second[:, :-1].T, error) * (hidden[:-1] > 0)
        gradient = np.append(product(hidden_error, inputs), product(error, hidden.T)) / BATCH

        mean += (1 - MEAN_MEMORY) * (gradient - mean)
        square += (1 - SQUARE_MEMORY) * (gradient * gradient - square)
        direction = mean / (1 - MEAN_MEMORY**step) / (np.sqrt(square / (1 - SQUARE_MEMORY**step)) + TINY)
        rate = LEARNING_RATE * min(1, 2 * (1 - step / steps))  # It falls to nothing over the second half.
        weights -= rate * (direction + WEIGHT_DECAY * weights)
    return network


def _dot(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.einsum("i,i", first, second))


def _newton_step(gradient: np.ndarray, history: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """The two-loop recursion. `history` holds the last moves, each with the change in the gradient that it made."""
    if not history:
        return -gradient / max(1, _dot(gradient, gradient) ** 0.5)
    step, shares = -gradient, []
    for move, change in reversed(history):
        shares.append(_dot(move, step) / _dot(move, change))
        step = step - shares[-1] * change
    move, change = history[-1]
    step = step * (_dot(move, change) / _dot(change, change))
    for (move, change), share in zip(history, reversed(shares), strict=True):
        step = step + (share - _dot(change, step) / _dot(move, change)) * move
    return step


def minimised(objective: Objective, point: np.ndarray) -> np.ndarray:
    """L-BFGS with backtracking (Nocedal and Wright 2006, algorithm 7.5). `objective` gives a value and its gradient."""
    value, gradient = objective(point)
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(ITERATIONS):
        progress.report()
        move = _newton_step(gradient, history)
        for _ in range(MOST_HALVINGS):
            new_value, new_gradient = objective(point + move)
            if new_value <= value + SUFFICIENT_FALL * _dot(gradient, move):
                break
            move = move / 2
        change = new_gradient - gradient
        if new_value >= value or _dot(move, change) <= 0:
            break
        history = [*history[1 - HISTORY :], (move, change)]
        point, value, gradient = point + move, new_value, new_gradient
    return point


def fit_logistic(
    features: np.ndarray, tokens: np.ndarray, blend: scipy.sparse.csr_array, truth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the weights of the features, with the bias last, and those of the tokens' channels.

    A sample's channels are a blend of the tokens around it: `blend` is (samples, tokens). The model is linear, so the
    tokens' logits are blended instead, which is far less work.
    """
    features = _with_ones(features)
    feature_rows, token_rows, spreading = features.T.copy(), tokens.T.copy(), blend.T.tocsr()
    shape = len(truth), len(features) + len(tokens)
    penalties = np.full(shape, PENALTY, f32)
    penalties[:, len(features) - 1] = 0

    def objective(point: np.ndarray) -> tuple[float, np.ndarray]:
        weights = point.reshape(shape)
        own, theirs = np.hsplit(weights, [len(features)])
        chances = softmax(product(own, features) + (blend @ product(theirs, tokens).T).T)
        loss = -np.log((chances * truth).sum(axis=0) + TINY).mean(dtype=float)
        error = (chances - truth) / truth.shape[1]
        gradient = np.hstack([product(error, feature_rows), product((spreading @ error.T).T, token_rows)])
        pull = (penalties * weights).ravel()
        return loss + _dot(pull, point) / 2, gradient.ravel() + pull

    own, theirs = np.hsplit(minimised(objective, np.zeros(penalties.size, f32)).reshape(shape), [len(features)])
    return own, theirs
