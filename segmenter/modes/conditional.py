"""Regression with several answers: the modes of a conditional density (Carreira-Perpiñán 2015, section 4)."""

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError
from segmenter.modes.checks import checked_points, numbers, shared_bandwidth
from segmenter.modes.cloud import PRECISE_REACH
from segmenter.modes.clustering import cluster
from segmenter.settings.options import Option

_LEAST_SHARE = Option("least_share", "Least share", float, 0.05, "Less likely modes are left out.", 0, 1)


def conditional_modes(
    inputs: ArrayLike,
    outputs: ArrayLike,
    at: ArrayLike,
    input_bandwidth: ArrayLike,
    output_bandwidth: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    least_share: float = 0.05,
) -> np.ndarray:
    """Find every likely output for one input, where a mean of them would be none (Carreira-Perpiñán 2015, 4).

    Args:
        inputs: Of the examples: (N, d), or (N,).
        outputs: (N, D), or (N,).
        at: The input to answer for: (d,), or one number.
        input_bandwidth: The Gaussian's sigma: one number, or one for each axis. Larger counts more examples.
        output_bandwidth: Likewise. Larger gives fewer answers.
        weights: As for `cluster`.
        least_share: Leave out modes whose basins hold less of the probability, but never the likeliest.

    Returns:
        float64 (k, D), the likeliest first. There are none if no example lies within six bandwidths of `at`.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> roots = np.linspace(-3, 3, 601)
        >>> sorted(modes.conditional_modes(roots**2, roots, 4, 0.1, 0.2).round(1).ravel().tolist())
        [-2.0, 2.0]
    """
    (given, masses) = checked_points(inputs, weights)
    (answers, _) = checked_points(outputs, None)
    place = numbers(at, "at").ravel()
    least = _LEAST_SHARE.check(least_share)
    if len(answers) != len(given):
        raise SegmenterError(f"There are {len(given)} inputs but {len(answers)} outputs. Pass one for each.")
    if len(place) != given.shape[1]:
        raise SegmenterError(f"at has {len(place)} values, but the inputs have {given.shape[1]}. Pass one input.")
    across = shared_bandwidth(input_bandwidth, given.shape)
    scale = shared_bandwidth(output_bandwidth, answers.shape)
    with np.errstate(over="ignore"):
        squared = np.square((given - place) / across).sum(axis=1)
    near = (squared < PRECISE_REACH**2) & (masses > 0)
    if not near.any():
        return np.empty((0, answers.shape[1]))
    found = cluster(answers[near], scale, weights=masses[near] / masses[near].max() * np.exp(-squared[near] / 2))
    return found.modes[found.weights >= min(least * found.weights.sum(), found.weights[0])]
