"""Label smoothing: give each pixel one of a few colours so that neighbours agree, much as Laplacian K-modes does.

A pixel pays its distance to a colour, and gains by the share of its neighbourhood that has it. Soft assignments settle
that in a few rounds. Each pixel weighs only its likeliest colours, so memory does not grow with the palette.
"""

from typing import Any, NamedTuple

import numpy as np

from segmenter.imaging.pyramid import blur
from segmenter.labels.components import squared_gap
from segmenter.runtime.jit import kernel
from segmenter.runtime.threads import for_chunks, for_rows

CANDIDATES = 4
NEGLIGIBLE = 9.0
"""In temperatures: a colour that costs this much more than the best gets no share."""
EDGE_STEP = 7.0
"""In CIELAB units: a pixel this far from both sides of an edge is their blend."""
EDGE_UNREST = 0.25
"""The squared steps beside such an edge stay below this share of the one across it."""
f32 = np.float32


class LabelSmoothing(NamedTuple):
    """Lengths are in pixels, and costs in CIELAB units."""

    cost_blur: float
    neighbourhood: float
    pull: float
    temperature: float
    rounds: int


@kernel
def _crisp_rows(lab: Any, top: int, bottom: int, reach: int, out: Any) -> None:
    height, width = lab.shape[:2]
    for y in range(top, bottom):
        for x in range(width):
            own = lab[y, x]
            source = (y, x)
            most = f32(EDGE_STEP**2)
            for down, right in ((0, reach), (reach, 0)):
                if 2 * down <= y < height - 2 * down and 2 * right <= x < width - 2 * right:
                    before, after = lab[y - down, x - right], lab[y + down, x + right]
                    to_before = squared_gap(own, before)
                    to_after = squared_gap(own, after)
                    across = squared_gap(before, after)
                    between = (across - to_before - to_after) / 2
                    unrest = squared_gap(before, lab[y - 2 * down, x - 2 * right])
                    unrest += squared_gap(after, lab[y + 2 * down, x + 2 * right])
                    if between > most and unrest < EDGE_UNREST * across:
                        most = between
                        source = (y - down, x - right) if to_before < to_after else (y + down, x + right)
            for axis in range(3):
                out[y, x, axis] = lab[source][axis]


def crisp_edges(lab: np.ndarray, reach: int) -> np.ndarray:
    """Give each blend on an edge the colour of its nearer side, so that it cannot become a halo."""
    out = np.empty_like(lab)
    for_rows(lambda top, bottom: _crisp_rows(lab, top, bottom, reach, out), lab.shape)
    return out


@kernel
def _distances(lab: Any, color: Any, out: Any) -> None:
    for i in range(len(out)):
        out[i] = np.sqrt(squared_gap(lab[i], color))


@kernel
def _offer(plane: Any, color: int, costs: Any, colors: Any) -> None:
    """Keep each pixel's candidates in rising order of cost."""
    for i in range(len(plane)):
        place = costs.shape[1]
        while place > 0 and plane[i] < costs[i, place - 1]:
            place -= 1
            if place + 1 < costs.shape[1]:
                costs[i, place + 1], colors[i, place + 1] = costs[i, place], colors[i, place]
            costs[i, place], colors[i, place] = plane[i], color


@kernel
def _assign_softly(costs: Any, support: Any, visible: Any, pull: float, temperature: float, shares: Any) -> None:
    for i in range(len(costs)):
        least, total = f32(1e30), f32(0)
        for place in range(costs.shape[1]):
            shares[i, place] = costs[i, place] - f32(pull) * support[i, place]
            least = min(least, shares[i, place])
        for place in range(costs.shape[1]):
            excess = (shares[i, place] - least) / f32(temperature)
            shares[i, place] = f32(excess == 0)
            if 0 < excess < NEGLIGIBLE:
                shares[i, place] = np.exp(-excess)
            total += shares[i, place]
        for place in range(costs.shape[1]):
            shares[i, place] *= visible[i] / total


@kernel
def _spread(shares: Any, colors: Any, color: int, plane: Any) -> None:
    for i in range(len(plane)):
        total = f32(0)
        for place in range(CANDIDATES):
            total += shares[i, place] if colors[i, place] == color else f32(0)
        plane[i] = total


@kernel
def _collect(plane: Any, colors: Any, color: int, support: Any) -> None:
    for i in range(len(plane)):
        for place in range(CANDIDATES):
            if colors[i, place] == color:
                support[i, place] = plane[i]


def smoothed_labels(lab: np.ndarray, visible: np.ndarray, palette: np.ndarray, smoothing: LabelSmoothing) -> np.ndarray:
    """Return int32 labels, i + 1 for row i of the CIELAB `palette`, and 0 where not `visible`."""
    shape, pixels = visible.shape, visible.size
    costs = np.full((pixels, CANDIDATES), 1e6, f32)
    colors = np.full((pixels, CANDIDATES), -1, np.int32)
    plane = np.empty(shape, f32)
    for color, value in enumerate(palette.astype(f32)):
        _distances(lab.reshape(-1, 3), value, plane.ravel())
        _offer(blur(plane, smoothing.cost_blur).ravel(), color, costs, colors)
    if not smoothing.rounds:
        return (colors[:, 0].reshape(shape) + 1) * visible
    shares = np.empty_like(costs)
    support = np.zeros_like(costs)
    seen = visible.ravel().astype(f32)

    def assign(start: int, stop: int) -> None:
        rows = np.s_[start:stop]
        _assign_softly(costs[rows], support[rows], seen[rows], smoothing.pull, smoothing.temperature, shares[rows])

    def gather_support(color: int, _: int) -> None:
        plane = np.empty(shape, f32)
        _spread(shares, colors, color, plane.ravel())
        _collect(blur(plane, smoothing.neighbourhood).ravel(), colors, color, support)

    for_chunks(assign, pixels, 2**16)
    for _ in range(smoothing.rounds):
        for_chunks(gather_support, len(palette), 1)
        for_chunks(assign, pixels, 2**16)
    best = np.take_along_axis(colors, shares.argmax(axis=1)[:, None], axis=1)
    return (best.reshape(shape) + 1) * visible
