"""The cost of joining two regions: the logarithm of the odds that a person draws the border between them.

A small network learns it from photographs. A few rules add what those cannot teach. Costs count from the default cut.
"""

import functools
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from segmenter.features.filters import CHROMA_EDGE, CHROMA_GAIN, LIGHTNESS_EDGE
from segmenter.regions.adjacency import Backdrop, Graph
from segmenter.regions.edges import SHARP
from segmenter.regions.pair_features import (
    CUE_COUNT,
    PADDED,
    SIZE,
    STANDING_OUT,
    color_gaps,
    distinctness,
    measure_link,
    smaller_first,
)
from segmenter.regions.region_features import INK
from segmenter.regions.standing_out import commonness, standing_out
from segmenter.runtime.floats import dense_layer
from segmenter.runtime.jit import helper

FIRST_UNITS, SECOND_UNITS = 32, 16
BUFFER = PADDED + FIRST_UNITS + SECOND_UNITS
LARGEST_SIZE = 0.25
"""The cue "size" of two halves of the image."""
SPECK_PULL = 2.0
FAINT_EDGE = 1.0
"""Photographs have few borders fainter than this, and there the network would let specks outlast the bands of a
gradient. So small regions get this much more pull, for each factor of e below two halves of the image."""
NOISE_PULL = 100.0
"""Specks of noise join before all else, however they stand out."""
INK_BONUS = 8.0
CRISP_EDGE = 3.0
"""Photographs cannot teach that in artwork of mostly exact colours, or inks, an edge is meant however small it is.
This is added for an ink's edge of at least so many CIELAB units a pixel."""
STRIKING = 2.5
"""A small region that stands out by more than this stays above the default cut."""
LEAST_THING, SMALL_THING, LARGEST_THING = 4e-4, 2e-3, 0.03
"""As shares of the image. From the second down to the first, it must stand out ever more, up to 1.5 times."""
RARE = 0.02
"""A region whose colour words each fill more of the picture than this, such as a gap of sky in a tree, must too."""
STILL_STRIKING = 0.8
"""It may take in a neighbour, if the two together are striking too, and stand out by this share of that."""
STRIKING_RANK = 0.05
"""Its cost is this for each unit by which it stands out, so that fewer segments are still the large things."""
TINY, ABOVE_CEILING = 1.5e-3, 0.05
"""People's drawings say little of regions under this share of the image. Unless such a one stands out, its cost has a
ceiling below the default cut, and keeps only so much of any excess, which still picks its nearest neighbour."""
NOISE_PATCH = 60.0
"""In pixels of the backdrop. To the network, the noise of a small picture looks like a photograph's things. So there a
region up to this size counts as tiny too, as far as its colour lies within the spread of its neighbour's."""
MODEL_FILE = Path(__file__).with_name("model.json")
f32 = np.float32
_first_layer, _second_layer = dense_layer(CUE_COUNT, FIRST_UNITS), dense_layer(FIRST_UNITS, SECOND_UNITS)


class Juror(NamedTuple):
    """A network with two hidden layers. The biases follow the weights."""

    first: np.ndarray  # float32 (CUE_COUNT + 1, FIRST_UNITS)
    second: np.ndarray  # float32 (FIRST_UNITS + 1, SECOND_UNITS)
    output: np.ndarray  # float32 (SECOND_UNITS + 1,)
    striking: float = STRIKING


class Model(NamedTuple):
    """From scripts/train_tree.py."""

    jurors: list[Juror]
    cuts: dict[str, float]  # for "colour" and "grey": the networks' output at the default cut

    def jury_for(self, backdrop: Backdrop) -> list[Juror]:
        """Return the jurors with their costs counted from the default cut."""
        lowering = np.append(np.zeros(SECOND_UNITS, f32), f32(self.cuts["grey" if backdrop.grey else "colour"]))
        return [juror._replace(output=juror.output - lowering) for juror in self.jurors]


def make_juror(*layers: Any) -> Juror:
    """Each layer has a row for each unit."""
    first, second, output = (np.ascontiguousarray(np.transpose(layer), f32) for layer in layers)
    return Juror(
        first.reshape(CUE_COUNT + 1, FIRST_UNITS), second.reshape(FIRST_UNITS + 1, SECOND_UNITS), output.ravel()
    )


@functools.cache
def load_model() -> Model:
    stored = json.loads(MODEL_FILE.read_text(encoding="utf-8"))
    return Model([make_juror(*layers) for layers in stored["jurors"]], stored["cuts"])


@helper
def _learned_cost(juror: Juror, cues: Any) -> Any:
    """The layers' values go after the cues."""
    first, second = cues[PADDED:], cues[PADDED + FIRST_UNITS :]
    _first_layer(juror.first, cues, first)
    _second_layer(juror.second, first, second)
    cost = juror.output[SECOND_UNITS]
    for unit in range(SECOND_UNITS):
        cost += juror.output[unit] * second[unit]
    return cost


@helper
def _ink_cost(first: Any, second: Any, edge: Any) -> Any:
    lightness_gap, chroma_gap = color_gaps(first, second)
    crispness = min(edge / f32(CRISP_EDGE), f32(1))
    # Two superpixels of one ink also have a strong edge between them where they pass a third, but no gap to match.
    matched = min((lightness_gap + f32(CHROMA_GAIN) * chroma_gap) / (edge + f32(1)), f32(1))
    return f32(INK_BONUS) * max(first[INK], second[INK]) * (crispness * matched) ** 4


@helper
def _is_striking(area: Any, standing: Any, least: float) -> bool:
    return standing > least and (standing / least) ** 4 > SMALL_THING / area


@helper
def _would_be_lost(graph: Graph, backdrop: Backdrop, a: int, b: int, standing: Any, least: float) -> bool:
    """Say whether region `a` is a striking thing that would no longer be one once joined to `b`."""
    if standing < least or not LEAST_THING < graph.areas[a] < LARGEST_THING:
        return False
    least *= np.sqrt(max(commonness(backdrop, graph.contents[a]) / RARE, 1.0))
    if not _is_striking(graph.areas[a], standing, least):
        return False
    area = graph.areas[a] + graph.areas[b]
    together = standing_out(backdrop, area, graph.contents[a], graph.contents[b], graph.areas[b] / area)
    return together < STILL_STRIKING * standing or not _is_striking(area, together, least)


@helper
def link_cost(graph: Graph, backdrop: Backdrop, traits: Any, link: int, juror: Juror, cues: Any) -> Any:
    """`cues` is a buffer of BUFFER."""
    measure_link(graph, traits, link, cues)
    a, b = smaller_first(graph, link)
    edge = graph.edges[link, SHARP + LIGHTNESS_EDGE] + graph.edges[link, SHARP + CHROMA_EDGE]
    faintness = max(f32(1) - edge / f32(FAINT_EDGE), f32(0))
    cost = _learned_cost(juror, cues) + f32(SPECK_PULL) * (cues[SIZE] - f32(np.log(LARGEST_SIZE))) * faintness
    if graph.areas[a] < backdrop.speck:
        return cost - f32(NOISE_PULL)
    standing = traits[a, STANDING_OUT]
    likeness = 1 - distinctness(graph.contents[a], graph.contents[b])
    tiny = max(TINY, likeness * NOISE_PATCH / backdrop.scale**2)
    if graph.areas[a] < tiny and not _is_striking(graph.areas[a], standing, STRIKING):
        ceiling = f32(np.log(graph.areas[a] / tiny))
        cost = min(cost, ceiling + f32(ABOVE_CEILING) * (cost - ceiling))
    cost += _ink_cost(graph.contents[a], graph.contents[b], edge)
    if _would_be_lost(graph, backdrop, a, b, standing, juror.striking):
        return max(cost, f32(STRIKING_RANK) * standing)
    return cost
