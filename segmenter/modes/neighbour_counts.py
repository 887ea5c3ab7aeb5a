"""Choose the number of neighbours for blurring, by the criteria that choose a bandwidth (Grillenzoni, 3 and 4)."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from segmenter.modes.checks import checked_points, distinct, in_unit, numbers, shared_bandwidth
from segmenter.modes.cloud import make_cloud
from segmenter.modes.clustering import seek
from segmenter.modes.criteria import Judge, curves_of
from segmenter.modes.trials import trial_of
from segmenter.runtime import progress as reporting
from segmenter.settings.methods import METHOD_OPTIONS, METHODS

GRID = 0.5 * 1.1 ** -np.arange(64.0)
"""As shares of the number of points. The sweep stops early, once clusters are too many."""
MOST_POINTS = 2000
_NEIGHBOURS = METHOD_OPTIONS["neighbours"]


@dataclass(frozen=True, eq=False)
class NeighbourChoice:
    """The choice of `suggest_neighbours`, and the curves behind it. Each array has a value for each of `candidates`.

    Attributes:
        neighbours: The best candidate.
        candidates: Rising numbers of neighbours.
        counts: The number of clusters at each.
        criteria: As in a BandwidthChoice, with lengths in bandwidths.
        score: Their standardised sum, signed so that the choice has the highest.

    Example:
        >>> from segmenter import modes
        >>> choice = modes.suggest_neighbours([0, 0.1, 0.3, 0.4, 5, 5.2, 5.3, 5.5], 1, neighbours=[2, 4, 8])
        >>> choice.neighbours in choice.candidates
        True
    """

    neighbours: int
    candidates: np.ndarray
    counts: np.ndarray
    criteria: dict[str, np.ndarray]
    score: np.ndarray


def _candidates(given: ArrayLike | None, total: float) -> list[int]:
    if given is None:
        return np.unique((total * GRID).round().clip(2, _NEIGHBOURS.high).astype(int))[::-1].tolist()
    return sorted({_NEIGHBOURS.check(one) for one in numbers(given, "neighbours").ravel().tolist()}, reverse=True)


def suggest_neighbours(
    points: ArrayLike,
    bandwidth: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    local_mean: bool = False,
    neighbours: ArrayLike | None = None,
    progress: reporting.Listener | None = None,
) -> NeighbourChoice:
    """Choose the option `neighbours` of the method blurring, at which it gives the best-formed clusters.

    Args:
        points: As for `cluster`. Above 2,000, near points are pooled first.
        bandwidth: That which will be passed to `cluster`: one number, or one for each axis. It may be generous, since
            the neighbours then keep the clusters apart.
        weights: (N,): how many points each one counts as.
        local_mean: Choose for the option of that name.
        neighbours: The candidates. None tries a geometric grid, from half of the points down.
        progress: As for `segmenter.segment`.

    Returns:
        A NeighbourChoice.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> points = np.random.default_rng(0).normal(size=(120, 2)) + np.repeat([0, 6, 12], 40)[:, None]
        >>> count = modes.suggest_neighbours(points, 6).neighbours
        >>> len(modes.cluster(points, 6, "blurring", neighbours=count).modes)
        3
    """
    given, masses = checked_points(points, weights)
    scale = shared_bandwidth(bandwidth, given.shape)
    whole = trial_of(*distinct(given, masses, scale)[:2])
    trial, scale = whole.thinned(MOST_POINTS)[0], in_unit(scale, whole.unit)
    cloud = make_cloud(trial.points, trial.weights, scale)
    in_bandwidths = replace(cloud, origin=np.zeros_like(scale), bandwidth=np.ones_like(scale))
    judge = Judge(in_bandwidths.restore(cloud.points), trial.weights)
    candidates = _candidates(neighbours, trial.weights.sum())
    rows: list[list[float]] = []
    with reporting.watched_by(progress):
        for done, count in enumerate(candidates):
            options = METHODS["blurring"].complete({"neighbours": count, "local_mean": local_mean})
            with reporting.stage(done / len(candidates), (done + 1) / len(candidates)):
                found = seek(in_bandwidths, trial.weights, "blurring", options)
            if len(found.modes) > whole.most_clusters and rows and neighbours is None:
                break
            rows.append([count, len(found.modes), *judge.measure(found, 1.0)])
    best, tried, counts, criteria, score = curves_of(rows)
    return NeighbourChoice(int(tried[best]), tried.astype(int), counts, criteria, score)
