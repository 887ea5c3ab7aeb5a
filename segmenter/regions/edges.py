"""The edges of the region adjacency graph: which superpixels touch, and what lies along each border."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.features.filters import (
    CHROMA_GRADIENT,
    LIGHTNESS_GRADIENT,
    MEDIUM_GRADIENTS,
    RELATIVE_GRADIENT,
    SHARP_RESPONSES,
    SOFT_RESPONSES,
    Responses,
)
from segmenter.features.textons import CONTRASTS, VOCABULARIES, Textons
from segmenter.imaging.pyramid import spread
from segmenter.labels.neighbours import pair_number, pairs_of
from segmenter.runtime.hashing import hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit

STEPS = MEDIUM_GRADIENTS
"""A row of `Edges.means` starts as `Responses.soft` does. The first so many are steps from one side to the other.
They keep their signs, so a true border adds up where stripes and grass cancel. The rest are sizes."""
SHARP = SOFT_RESPONSES
FAINTNESS = SHARP + SHARP_RESPONSES
SURPRISES = FAINTNESS + 1
SIDE_CONTRASTS = SURPRISES + VOCABULARIES
EDGE_MEANS = SIDE_CONTRASTS + CONTRASTS
OUTLINE_MEANS = RELATIVE_GRADIENT, SURPRISES, SIDE_CONTRASTS
"""Those that are also averaged around each whole region."""
HALF_FAINT = 4.0
"""In CIELAB units: a border pixel with such a gradient counts as half faint."""
_LENGTH, _SAMPLES = range(2)
f32, u32, u64 = np.float32, np.uint32, np.uint64


class Edges(NamedTuple):
    ends: np.ndarray  # int32 (edges, 2): the two superpixels, the lower first
    lengths: np.ndarray  # in sides of pixels
    means: np.ndarray  # float32 (edges, EDGE_MEANS): means along the border


class _Along(NamedTuple):
    """What can lie along a border. Each part may be empty, with all that follows it."""

    rows: np.ndarray  # the working pixel of each of the label map's
    columns: np.ndarray
    sharp: np.ndarray
    soft: np.ndarray
    textons: np.ndarray
    surprises: np.ndarray
    contrasts: np.ndarray


_NOTHING = _Along(
    rows=np.empty(0, np.int32),
    columns=np.empty(0, np.int32),
    sharp=np.empty((0, 0, 0), f32),
    soft=np.empty((0, 0, 0), f32),
    textons=np.empty((0, 0, 0), np.uint8),
    surprises=np.empty((0, 0, 0), f32),
    contrasts=np.empty((0, 0, 0, 0), f32),
)


@helper
def _add_sharp(sums: Any, sharp: Any, y: int, x: int, down: int) -> None:
    """Add the responses at a border between working pixel (y, x) and the next one down or to the right."""
    near = sharp[u64(y), u64(x)]
    far = sharp[u64(min(y + down, len(sharp) - 1)), u64(min(x + 1 - down, sharp.shape[1] - 1))]
    lightness = near[LIGHTNESS_GRADIENT] + far[LIGHTNESS_GRADIENT]
    chroma = near[CHROMA_GRADIENT] + far[CHROMA_GRADIENT]
    sums[SHARP + LIGHTNESS_GRADIENT] += lightness
    sums[SHARP + CHROMA_GRADIENT] += chroma
    sums[FAINTNESS] += f32(HALF_FAINT**2) / (f32(HALF_FAINT**2) + (lightness + chroma) * (lightness + chroma))


@helper
def _add_soft(sums: Any, along: _Along, y: int, x: int, down: int, sign: Any) -> None:
    """As `_add_sharp`, for the responses at half the size."""
    soft, textons = along.soft, along.textons
    y, x = min(y >> 1, len(soft) - 1), min(x >> 1, soft.shape[1] - 1)
    top, left = u64(max(y - down, 0)), u64(max(x - 1 + down, 0))
    bottom = u64(min(y + down, len(soft) - 1))
    right = u64(min(x + 1 - down, soft.shape[1] - 1))
    for channel in range(STEPS):
        sums[channel] += sign * (soft[bottom, right, channel] - soft[top, left, channel])
    for channel in range(STEPS, SOFT_RESPONSES):
        sums[channel] += soft[u64(y), u64(x), channel]
    for kind in range(VOCABULARIES):
        sums[SURPRISES + kind] += along.surprises[kind, textons[kind, top, left], textons[kind, bottom, right]]
    for channel in range(CONTRASTS):
        sums[SIDE_CONTRASTS + channel] += along.contrasts[u64(down), u64(y), u64(x), channel]


@kernel
def _scan(superpixels: Any, along: _Along, stride: int, table: Any, keys: Any, counts: Any, sums: Any) -> int:
    """Visit every pair of unlike pixels. Return the number of edges, or -1 if `keys` is too short."""
    count = 0
    for y in range(len(superpixels)):
        for down in range(2 if y + 1 < len(superpixels) else 1):
            here, there = superpixels[y], superpixels[y + down]
            for block in range(0, len(here), LANES):
                unlike = differences(here, there, block, 1 - down)
                while unlike:
                    x = block + lowest_bit(unlike)
                    unlike &= unlike - 1
                    a, b = here[u64(x)], there[u64(x + 1 - down)]
                    if a == 0 or b == 0:
                        continue
                    edge = u32(pair_number(table, keys, count, a, b))
                    count = max(count, int(edge) + 1)
                    if count == len(keys):
                        return -1
                    if len(along.sharp) and counts[edge, _SAMPLES] * stride <= counts[edge, _LENGTH]:
                        counts[edge, _SAMPLES] += 1
                        row, column = along.rows[y], along.columns[u64(x)]
                        _add_sharp(sums[edge], along.sharp, row, column, down)
                        if len(along.soft):
                            _add_soft(sums[edge], along, row, column, down, f32(1 if a < b else -1))
                    counts[edge, _LENGTH] += 1
    return count


def _find(superpixels: np.ndarray, count: int, along: _Along) -> Edges:
    """On a map larger than the responses, only about one pair for each of their pixels is looked at."""
    rows, columns = (
        spread(small, large) for small, large in zip(along.sharp.shape[:2], superpixels.shape, strict=True)
    )
    along, stride = along._replace(rows=rows, columns=columns), len(superpixels) // max(len(along.sharp), 1)
    room, found = count, -1
    while found < 0:
        room *= 4
        keys = np.empty(room, np.int64)
        counts = np.zeros((room, 2), np.int64)
        sums = np.zeros((room, EDGE_MEANS * bool(len(along.sharp))), f32)
        found = _scan(superpixels, along, stride, hash_table(room), keys, counts, sums)
    ends = pairs_of(keys[:found])
    return Edges(ends, counts[:found, _LENGTH], sums[:found] / counts[:found, _SAMPLES, None].astype(f32))


def sharp_edges(superpixels: np.ndarray, count: int, responses: Responses) -> Edges:
    """As `find_edges`, with only the sharp gradients."""
    return _find(superpixels, count, _NOTHING._replace(sharp=responses.sharp))


def means_along_edges(superpixels: np.ndarray, count: int, planes: np.ndarray) -> np.ndarray:
    """Return (edges, 2) for float32 (H, W, 2) at the working size. The edges come in the order of `find_edges`."""
    both_sides = _find(superpixels, count, _NOTHING._replace(sharp=planes)).means[:, SHARP:FAINTNESS]
    return both_sides / f32(2)


def find_edges(superpixels: np.ndarray, count: int, responses: Responses, textons: Textons, unit: float) -> Edges:
    """Find them on the full-size map, so that whatever the tree joins really touches there."""
    known = {"textons": textons.maps, "surprises": textons.surprises, "contrasts": textons.contrasts}
    edges = _find(superpixels, count, _NOTHING._replace(sharp=responses.sharp, soft=responses.soft, **known))
    edges.means[:, :STEPS] *= unit
    return edges
