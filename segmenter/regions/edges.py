"""Which superpixels touch, and what lies along each border."""

from typing import Any, NamedTuple

import numpy as np

from segmenter.features.filters import (
    CHROMA_EDGE,
    LIGHTNESS_EDGE,
    MEDIUM_EDGES,
    RELATIVE_EDGE,
    SHARP_CUES,
    SOFT_CUES,
    Cues,
)
from segmenter.features.textons import CONTRASTS, VOCABULARIES, Words
from segmenter.imaging.pyramid import spread
from segmenter.labels.neighbours import pair_number, pairs_of
from segmenter.runtime.hashing import hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit

STEPS = MEDIUM_EDGES
"""A row of `Links.edges` starts as `Cues.soft` does. Its first so many are steps from the first side to the second.
They keep their signs, so a true edge adds up where stripes and grass cancel. The rest are sizes."""
SHARP = SOFT_CUES
FAINTNESS = SHARP + SHARP_CUES
SURPRISES = FAINTNESS + 1
SIDE_CONTRASTS = SURPRISES + VOCABULARIES
EDGE_CUES = SIDE_CONTRASTS + CONTRASTS
OUTLINE_CUES = RELATIVE_EDGE, SURPRISES, SIDE_CONTRASTS
"""Those that are also averaged around each whole region."""
HALF_FAINT = 4.0
"""In CIELAB units: a border pixel with such an edge counts as half faint."""
_LENGTH, _SAMPLES = range(2)
f32, u32, u64 = np.float32, np.uint32, np.uint64


class Links(NamedTuple):
    ends: np.ndarray  # int32 (links, 2): the two superpixels, the lower first
    lengths: np.ndarray  # in sides of pixels
    edges: np.ndarray  # float32 (links, EDGE_CUES): means along the border


class _Along(NamedTuple):
    """What can lie along a border. Each part may be empty, with all that follows it."""

    rows: np.ndarray  # the working pixel of each of the label map's
    columns: np.ndarray
    sharp: np.ndarray
    soft: np.ndarray
    words: np.ndarray
    surprises: np.ndarray
    contrasts: np.ndarray


_NOTHING = _Along(
    rows=np.empty(0, np.int32),
    columns=np.empty(0, np.int32),
    sharp=np.empty((0, 0, 0), f32),
    soft=np.empty((0, 0, 0), f32),
    words=np.empty((0, 0, 0), np.uint8),
    surprises=np.empty((0, 0, 0), f32),
    contrasts=np.empty((0, 0, 0, 0), f32),
)


@helper
def _add_sharp(sums: Any, sharp: Any, y: int, x: int, down: int) -> None:
    """Add the cues at a border between working pixel (y, x) and the next one down or to the right."""
    near = sharp[u64(y), u64(x)]
    far = sharp[u64(min(y + down, len(sharp) - 1)), u64(min(x + 1 - down, sharp.shape[1] - 1))]
    lightness = near[LIGHTNESS_EDGE] + far[LIGHTNESS_EDGE]
    chroma = near[CHROMA_EDGE] + far[CHROMA_EDGE]
    sums[SHARP + LIGHTNESS_EDGE] += lightness
    sums[SHARP + CHROMA_EDGE] += chroma
    sums[FAINTNESS] += f32(HALF_FAINT**2) / (f32(HALF_FAINT**2) + (lightness + chroma) * (lightness + chroma))


@helper
def _add_soft(sums: Any, along: _Along, y: int, x: int, down: int, sign: Any) -> None:
    """As `_add_sharp`, for the cues at half the size."""
    soft, words = along.soft, along.words
    y, x = min(y >> 1, len(soft) - 1), min(x >> 1, soft.shape[1] - 1)
    top, left = u64(max(y - down, 0)), u64(max(x - 1 + down, 0))
    bottom = u64(min(y + down, len(soft) - 1))
    right = u64(min(x + 1 - down, soft.shape[1] - 1))
    for channel in range(STEPS):
        sums[channel] += sign * (soft[bottom, right, channel] - soft[top, left, channel])
    for channel in range(STEPS, SOFT_CUES):
        sums[channel] += soft[u64(y), u64(x), channel]
    for kind in range(VOCABULARIES):
        sums[SURPRISES + kind] += along.surprises[kind, words[kind, top, left], words[kind, bottom, right]]
    for channel in range(CONTRASTS):
        sums[SIDE_CONTRASTS + channel] += along.contrasts[u64(down), u64(y), u64(x), channel]


@kernel
def _scan(superpixels: Any, along: _Along, stride: int, table: Any, keys: Any, counts: Any, sums: Any) -> int:
    """Visit every pair of unlike pixels. Return the number of links, or -1 if `keys` is too short."""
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
                    link = u32(pair_number(table, keys, count, a, b))
                    count = max(count, int(link) + 1)
                    if count == len(keys):
                        return -1
                    if len(along.sharp) and counts[link, _SAMPLES] * stride <= counts[link, _LENGTH]:
                        counts[link, _SAMPLES] += 1
                        row, column = along.rows[y], along.columns[u64(x)]
                        _add_sharp(sums[link], along.sharp, row, column, down)
                        if len(along.soft):
                            _add_soft(sums[link], along, row, column, down, f32(1 if a < b else -1))
                    counts[link, _LENGTH] += 1
    return count


def _find(superpixels: np.ndarray, count: int, along: _Along) -> Links:
    """On a map larger than the cues, only about one pair for each of their pixels is looked at."""
    rows, columns = (
        spread(small, large) for small, large in zip(along.sharp.shape[:2], superpixels.shape, strict=True)
    )
    along, stride = along._replace(rows=rows, columns=columns), len(superpixels) // max(len(along.sharp), 1)
    room, found = count, -1
    while found < 0:
        room *= 4
        keys = np.empty(room, np.int64)
        counts = np.zeros((room, 2), np.int64)
        sums = np.zeros((room, EDGE_CUES * bool(len(along.sharp))), f32)
        found = _scan(superpixels, along, stride, hash_table(room), keys, counts, sums)
    ends = pairs_of(keys[:found])
    return Links(ends, counts[:found, _LENGTH], sums[:found] / counts[:found, _SAMPLES, None].astype(f32))


def sharp_links(superpixels: np.ndarray, count: int, cues: Cues) -> Links:
    """As `link_superpixels`, with only the sharp edges."""
    return _find(superpixels, count, _NOTHING._replace(sharp=cues.sharp))


def link_superpixels(superpixels: np.ndarray, count: int, cues: Cues, words: Words, unit: float) -> Links:
    """Link the superpixels of the full-size map, so that whatever the tree joins really touches there."""
    known = {"words": words.words, "surprises": words.surprises, "contrasts": words.contrasts}
    links = _find(superpixels, count, _NOTHING._replace(sharp=cues.sharp, soft=cues.soft, **known))
    links.edges[:, :STEPS] *= unit
    return links
