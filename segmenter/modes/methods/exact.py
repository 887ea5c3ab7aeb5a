"""Plain mean shift (Carreira-Perpiñán 2015, section 2.1, figure 2A): the reference for the other methods.

Every point climbs the fixed density, and points that reach the same mode are a cluster.
"""

import time
from typing import Any

import numpy as np

from segmenter.errors import SettingError
from segmenter.modes.climbing import ARRIVED, climb, distinct_modes, retrace
from segmenter.modes.cloud import Cloud, Found
from segmenter.modes.density import estimate
from segmenter.modes.entropic import entropic_widths
from segmenter.modes.newton import newton_rounds
from segmenter.modes.sparse_em import climb_sparsely
from segmenter.runtime import progress

_TRIAL_POINTS = 24
_STAGES = 100
_POINTS_PER_STAGE = 500
"""Progress is reported after about so many, in at most _STAGES stages."""


class _Climber:
    """The density of a cloud, and the way up it."""

    def __init__(
        self, cloud: Cloud, kernel: str, max_iterations: int, newton: bool, perplexity: float | None, sparse: bool
    ) -> None:
        weights = cloud.weights
        flat = kernel == "epanechnikov"
        if newton and flat:
            raise SettingError("Newton steps need a smooth density. Use the kernel gaussian with them.")
        if sparse and (newton or flat):
            raise SettingError("Sparse EM takes plain steps with the kernel gaussian. Leave out sparse, or the other.")
        if perplexity and cloud.widths is not None:
            raise SettingError("perplexity sets a bandwidth for each point itself. Pass one number as the bandwidth.")
        widths, self.unit = (cloud.widths, 1.0) if perplexity is None else entropic_widths(cloud, perplexity)
        if widths is not None:  # Eq. 4: each kernel is normalised, and counts by its inverse variance.
            scaled = weights * (widths.min() / widths) ** (len(cloud.origin) + 2)
            weights = np.maximum(scaled, 1e-25).astype(np.float32)
        self.points = cloud.points / np.float32(self.unit)
        self.density = estimate(self.points, weights, 1.0 if flat else cloud.reach, flat=flat, widths=widths)
        self.narrowest = 1.0 if widths is None else float(widths.min())
        self._most = max_iterations
        self._newton = newton
        self._sparse = sparse
        self._axes = len(cloud.origin)

    def climb(self, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where each trajectory ends, and how many steps it took."""
        if self._sparse:
            return climb_sparsely(self.density, starts, self._most, self.narrowest)
        if not self._newton:
            return climb(self.density, starts, self._most, ARRIVED * self.narrowest)
        ends = starts.copy()
        steps = np.zeros(len(starts), np.int64)
        for moving, places in newton_rounds(self.density, starts, self._axes, self._most, self.narrowest):
            ends[moving] = places
            steps[moving] += 1
        return ends, steps

    def paths(self, traced: np.ndarray) -> list[np.ndarray]:
        """Sparse EM keeps so close to the plain paths that those are given for it."""
        starts = self.points[traced]
        if not self._newton:
            steps = climb(self.density, starts, self._most, ARRIVED * self.narrowest)[1]
            return [path * self.unit for path in retrace(self.density, starts, steps)]
        paths = [[start] for start in starts]
        for moving, places in newton_rounds(self.density, starts, self._axes, self._most, self.narrowest):
            for index, place in zip(moving, places, strict=True):
                paths[index].append(place)
        return [np.array(path) * self.unit for path in paths]

    def expected_time(self) -> str:
        trial = self.points[:: len(self.points) // _TRIAL_POINTS + 1]
        self.climb(trial[:1])  # Compiling must not count.
        start = time.perf_counter()
        self.climb(trial)
        seconds = (time.perf_counter() - start) * len(self.points) / len(trial)
        return f"{seconds / 60:.0f} minutes" if seconds > 100 else f"{max(2, seconds):.0f} seconds"


def trajectories(cloud: Cloud, **options: Any) -> list[np.ndarray]:
    """Return the traced points' paths alone, without the wait for all the others."""
    return _Climber(cloud, **options).paths(cloud.traced)


def find(
    cloud: Cloud, *, kernel: str, newton: bool, sparse: bool, perplexity: float | None, max_iterations: int
) -> Found:
    climber = _Climber(cloud, kernel, max_iterations, newton, perplexity, sparse)
    message = f"Exact mean shift from {len(cloud.points):,} points will take up to about {climber.expected_time()}."
    progress.notices.info(message)
    parts = np.array_split(climber.points, min(_STAGES, len(cloud.points) // _POINTS_PER_STAGE + 1))
    climbed = []
    for done, part in enumerate(parts):
        with progress.stage(done / len(parts), (done + 1) / len(parts), message):
            climbed.append(climber.climb(part))
    ends, steps = map(np.concatenate, zip(*climbed, strict=True))
    labels, modes, _ = distinct_modes(climber.density, ends, max_iterations, climber.narrowest)
    return Found(labels, modes * climber.unit, float(steps.mean()), climber.paths(cloud.traced))
