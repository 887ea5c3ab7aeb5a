"""From a label map to closed outlines, in which neighbours share their curves."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.tracing.chains import Chains, walk_borders
from segmenter.tracing.coverage import UNKNOWN, measure_offsets
from segmenter.tracing.fitting import END, START, Curves, Fit, fit_curves, square_curves
from segmenter.tracing.points import border_points

MEASURED_TOLERANCE = 0.2
HARD_TOLERANCE = 0.55
"""In pixels: how far a curve may lie from a border on a smoothed edge, and from one that only the labels give."""
USUAL_SIDE = 1000
"""In a longer picture, both grow with its length."""
MOVED_SHARE = 0.025
FINEST_TOLERANCE = 0.12
"""Where borders are dense, the tolerance falls so that they sweep at most that share of the picture, down to this."""
MEASURED_REACH = 2
HARD_REACH = 4
"""In points, at the usual size: how far to either side a corner is judged."""
NOISE_TOLERANCE = 1.6
"""The tolerance is at least so many times the usual step between neighbouring offsets, less their trend."""
FLAT_ART = 0.72
"""Offsets are used if at least this share of them is known. In a photograph about half are, by chance."""
Step = tuple[int, bool]
"""A chain, and whether it is followed backwards."""
NOISE_QUANTILE = 0.75
"""Of the offsets' second differences, which is taken as their scatter."""


def absolute_points(pieces: np.ndarray) -> np.ndarray:
    """Return the pieces with their handles as points, not as offsets from their ends."""
    return pieces + pieces[:, [START, START, END, END]] * [0, 1, 1, 0]


@dataclass(frozen=True, eq=False)
class Drawing:
    curves: Curves
    sides: np.ndarray
    """(chains, 2): the labels to the right and to the left of each chain."""
    outlines: dict[int, list[list[Step]]]
    """The closed loops around each label but 0. It lies to their right, so holes wind the other way."""
    tolerance: float

    def control_points(self, steps: list[Step]) -> np.ndarray:
        """Return complex (N, 4): the points of each cubic along some steps. A line's handles lie on its ends."""
        runs = []
        for chain, backwards in steps:
            pieces = self.curves.pieces[self.curves.starts[chain] : self.curves.stops[chain]]
            points = absolute_points(pieces)
            runs.append(points[::-1, ::-1] if backwards else points)
        return np.concatenate(runs)

    def flattened(self, steps: list[Step], samples: int) -> np.ndarray:
        """Return so many complex points on each of their pieces."""
        gone = np.arange(samples) / samples
        left = 1 - gone
        weights = np.array([left**3, 3 * left**2 * gone, 3 * left * gone**2, gone**3])
        return np.einsum("ij,jk->ik", self.control_points(steps), weights).ravel()


def _outlines(chains: Chains) -> dict[int, list[list[Step]]]:
    firsts, lasts = (
        map(tuple, chains.corners[places].tolist()) for places in (chains.starts[:-1], chains.starts[1:] - 1)
    )
    outlines: dict[int, list[list[Step]]] = defaultdict(list)
    leaving: dict[tuple[int, object], list[tuple[Step, object]]] = defaultdict(list)
    rows = zip(chains.sides.tolist(), chains.loops.tolist(), firsts, lasts, strict=True)
    for chain, ((right, left), loop, first, last) in enumerate(rows):
        for label, step, start, end in ((right, (chain, False), first, last), (left, (chain, True), last, first)):
            if label and loop:
                outlines[label].append([step])
            elif label:
                leaving[label, start].append((step, end))
    for (label, home), choices in leaving.items():
        while choices:
            step, at = choices.pop()
            outlines[label].append([step])
            while at != home:
                step, at = leaving[label, at].pop()
                outlines[label][-1].append(step)
    return dict(outlines)


def _noise(offsets: np.ndarray, corners: np.ndarray) -> float:
    """Return how much the offsets scatter along straight runs of steps."""
    straight = (np.diff(corners, 2, axis=0) == 0).all(axis=1)
    known = offsets != UNKNOWN
    usable = straight[:-1] & straight[1:] & known[:-3] & known[1:-2] & known[2:-1]
    bends = np.abs(np.diff(offsets, 2)[:-1][usable])
    return float(np.quantile(bends, NOISE_QUANTILE)) if len(bends) else 0.0


def trace(
    labels: np.ndarray,
    picture: Picture | None = None,
    paints: np.ndarray | None = None,
    *,
    square: bool = False,
    smoothed: bool = False,
) -> Drawing:
    """With a picture and each label's paint, as for `measure_offsets`, borders are placed within the pixel.

    `square` keeps the pixels' own edges. `smoothed` says that the labels' steps stand for curves, however dense.
    """
    chains = walk_borders(np.ascontiguousarray(labels, np.int32))
    if square or not len(chains.sides):
        return Drawing(square_curves(chains.corners, chains.starts), chains.sides, _outlines(chains), 0.0)
    steps = len(chains.corners) - len(chains.sides)
    offsets = np.full(len(chains.corners), UNKNOWN, np.float32)
    if picture is not None and paints is not None:
        offsets = measure_offsets(labels, chains, picture, paints)
        inner = chains.sides.all(axis=1).repeat(np.diff(chains.starts))
        if np.count_nonzero(offsets[inner] != UNKNOWN) < FLAT_ART * (
            np.count_nonzero(inner) - chains.sides.all(axis=1).sum()
        ):
            offsets[inner] = UNKNOWN
    scale = max(1.0, max(labels.shape) / USUAL_SIDE)
    coarsest = max(MOVED_SHARE * labels.size / steps, HARD_TOLERANCE if smoothed else FINEST_TOLERANCE)
    hard = Fit(min(HARD_TOLERANCE * scale, coarsest), round(HARD_REACH * scale))
    tolerance = max(MEASURED_TOLERANCE * scale, NOISE_TOLERANCE * _noise(offsets, chains.corners))
    lines = border_points(chains, offsets, labels.shape)
    curves = fit_curves(lines, chains.loops, hard, Fit(tolerance, round(MEASURED_REACH * scale)))
    return Drawing(curves, chains.sides, _outlines(chains), tolerance if lines.measured.any() else hard.tolerance)
