"""Where a density's slope and curvature are significant (Ameijeiras-Alonso and Einbeck 2023, section 5.3).

At each place of a grid, Wald tests ask whether the gradient and the Hessian differ from zero, with the variances of the
R package `feature`, as in the paper. Hochberg's procedure corrects for the number of places. Lengths are in bandwidths.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError, SettingError
from segmenter.modes.checks import checked_points, distinct, shared_bandwidth
from segmenter.modes.cloud import make_cloud
from segmenter.modes.density import Density, estimate, step
from segmenter.runtime import progress as reporting
from segmenter.settings.options import Option

GRID_SIDES = {1: 401, 2: 151, 3: 41, 4: 21}
"""The usual number of places along each axis, by the number of axes."""
MOST_PLACES = 4_000_000
MARGIN = 1.5
"""The grid reaches so far beyond the points."""
FEWEST_NEAR = 5
"""With fewer points under the kernel, a sum is too far from normal to be tested."""
NUDGE = 0.03
"""For the Hessian's central differences."""
_LEVEL = Option("level", "Level", float, 0.05, "The chance of any false finding.", 1e-12, 0.5)
_GRID = Option("grid", "Grid", int, None, "Places along each axis.", 2, MOST_PLACES)


@dataclass(frozen=True, eq=False)
class Significance:
    """What `significant_features` found. Its maps have one axis for each axis of the points, in their order.

    Attributes:
        axes: For each axis, the grid's places along it.
        shift: float64 (..., D): the mean shift at each place, which points uphill.
        sloped: bool: where the gradient is significant. The paper draws an arrow there.
        curved: bool: where the curvature is significant, and downward in every direction.
        peaks: int32: 0, or from 1 the number of a connected patch that is curved and not sloped. Each is a mode that
            the data supports, and the paper draws it black.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> found = modes.significant_features(np.random.default_rng(0).normal(size=2000), 0.5)
        >>> bool(abs(found.axes[0][found.peaks == 1]).max() < 0.5)
        True
    """

    axes: tuple[np.ndarray, ...]
    shift: np.ndarray
    sloped: np.ndarray
    curved: np.ndarray
    peaks: np.ndarray


def _gradients(density: Density, places: np.ndarray, axes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the kernel sum's gradient at each place, and the sum."""
    moved, heights = step(density, places)
    return (moved - places)[:, :axes] * heights[:, None].astype(float), heights.astype(float)


def _hessians(density: Density, places: np.ndarray, axes: int) -> np.ndarray:
    rows = [
        _gradients(density, places + nudge, axes)[0] - _gradients(density, places - nudge, axes)[0]
        for nudge in NUDGE * np.eye(axes, places.shape[1], dtype=np.float32)
    ]
    halves = np.stack(rows, axis=1) / (4 * NUDGE)
    return halves + halves.transpose(0, 2, 1)


def _rejected(wald: np.ndarray, freedom: int, level: float) -> np.ndarray:
    """Hochberg: reject up to the largest p-value that is at most the level over the number of those as large."""
    from scipy.special import chdtrc

    p_values = chdtrc(freedom, wald)
    rising = np.sort(p_values)
    return p_values <= rising[rising <= level / np.arange(len(rising), 0, -1)].max(initial=-1)


def significant_features(
    points: ArrayLike,
    bandwidth: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    level: float = 0.05,
    grid: int | None = None,
    progress: reporting.Listener | None = None,
) -> Significance:
    """Test which slopes and peaks of a kernel density estimate are more than chance, to count the modes.

    Try several bandwidths, and take the most peaks that any shows (Ameijeiras-Alonso and Einbeck 2023, 5.3).

    Args:
        points: (N, D) with up to four axes, or (N,).
        bandwidth: The Gaussian's sigma: one number, or one for each axis.
        weights: (N,): how many times each point was observed.
        level: The chance that any place is wrongly marked, in each of the two tests.
        grid: The number of places along each axis. None is 401, 151, 41 or 21, for one to four axes.
        progress: As for `segmenter.segment`.

    Returns:
        A Significance. `peaks.max()` is the number of modes.

    Example:
        >>> import numpy as np
        >>> from segmenter import modes
        >>> points = np.random.default_rng(0).normal(size=(600, 2)) + np.repeat([0, 5], 300)[:, None]
        >>> int(modes.significant_features(points, 0.8).peaks.max())
        2
    """
    from scipy import ndimage

    given, masses = checked_points(points, weights)
    scale, axes, level = shared_bandwidth(bandwidth, given.shape), given.shape[1], _LEVEL.check(level)
    if axes not in GRID_SIDES:
        raise SegmenterError(f"points has {axes} axes, but the grid takes up to 4. Pass their principal components.")
    side = _GRID.check(grid) or GRID_SIDES[axes]
    if side**axes > MOST_PLACES:
        raise SettingError(f"A grid of {side} on {axes} axes has over {MOST_PLACES:,} places. Pass a smaller grid.")
    cloud = make_cloud(*distinct(given, masses, scale)[:2], scale)
    density = estimate(cloud.points, cloud.weights, cloud.reach)
    lines = np.linspace(cloud.points.min(axis=0) - MARGIN, cloud.points.max(axis=0) + MARGIN, side)
    places = np.zeros((side**axes, cloud.points.shape[1]), np.float32)
    places[:, :axes] = np.stack(np.meshgrid(*lines.T[:axes], indexing="ij"), axis=-1).reshape(-1, axes)
    with reporting.watched_by(progress):
        gradients, heights = _gradients(density, places, axes)
        reporting.report(0.5)
        tested = heights / cloud.unit_weight >= FEWEST_NEAR
        hessians = _hessians(density, places[tested], axes)

    precision = 2 ** (1 + axes / 2) / (heights[tested] * cloud.unit_weight)
    slopes = np.square(gradients[tested]).sum(axis=1)
    bends = np.square(hessians).sum(axis=(1, 2)) - np.trace(hessians, axis1=1, axis2=2) ** 2 / (axes + 2)
    sloped, curved = np.zeros((2, len(places)), bool)
    sloped[tested] = _rejected(precision * slopes, axes, level)
    curved[tested] = _rejected(precision * bends, axes * (axes + 1) // 2, level)
    curved[tested] &= np.linalg.eigvalsh(hessians)[:, -1] < 0

    shape = (side,) * axes
    peaks = ndimage.label((curved & ~sloped).reshape(shape), np.ones((3,) * axes))[0]
    shift = (gradients / np.maximum(heights, np.finfo(float).tiny)[:, None] * scale).reshape(*shape, axes)
    return Significance(tuple(cloud.restore(lines).T), shift, sloped.reshape(shape), curved.reshape(shape), peaks)
