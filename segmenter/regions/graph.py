"""The graph of pieces: what each contains, and what lies along each shared border."""

from typing import Any, NamedTuple

import cv2
import numpy as np

from segmenter.imaging.pyramid import spread
from segmenter.regions.cues import (
    BINS,
    BROAD_LAB,
    CHROMA_GAIN,
    HISTOGRAMS,
    MEDIUM_EDGES,
    MEDIUM_LAB,
    SHARP_CUES,
    SOFT_CUES,
    TEXTURE,
    Cues,
)
from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel

MEAN_L, MEAN_A, MEAN_B, INK_SHARE = range(HISTOGRAMS * BINS, HISTOGRAMS * BINS + 4)
"""What follows the histograms in a row of `Graph.contents`."""
_LENGTH, _SHARP, _SOFT = 0, 1, 1 + SHARP_CUES
"""Where each part starts in the sums along a border."""
u32, u64 = np.uint32, np.uint64


class Graph(NamedTuple):
    """Lengths are in square roots of the visible area. Contents and edges are means, so they blend on merging."""

    areas: np.ndarray  # float32 (pieces,): shares of the visible image
    outlines: np.ndarray  # float32 (pieces,): the summed length of each piece's borders
    contents: np.ndarray  # float32 (pieces, INK_SHARE + 1)
    ends: np.ndarray  # int32 (links, 2): the two pieces
    lengths: np.ndarray  # float32 (links,)
    edges: np.ndarray  # float32 (links, channels): see `_edge_cues`
    speck: np.ndarray  # float32 (1,): a region with a smaller share of the image than this is noise


@helper
def _link(table: Any, keys: Any, count: int, a: int, b: int) -> int:
    """Return the number of the link between two pieces. A new link gets `count`."""
    key = np.int64(min(a, b)) << 32 | max(a, b)
    slot = find_slot(table, keys, key, 0)
    if table[slot] < 0:
        table[slot], keys[count] = count, key
    return table[slot]


@helper
def _add_cues(sums: Any, sharp: Any, soft: Any, y: int, x: int, down: int, sign: Any) -> None:
    """Add the cues at a border between working pixel (y, x) and the next one down or to the right."""
    row, column = y * len(soft) // len(sharp), x * soft.shape[1] // sharp.shape[1]
    near, far = sharp[y, x], sharp[u64(min(y + down, len(sharp) - 1)), u64(min(x + 1 - down, sharp.shape[1] - 1))]
    before = soft[u64(max(row - down, 0)), u64(max(column - 1 + down, 0))]
    after = soft[u64(min(row + down, len(soft) - 1)), u64(min(column + 1 - down, soft.shape[1] - 1))]
    for channel in range(SHARP_CUES):
        sums[_SHARP + channel] += near[channel] + far[channel]
    for channel in range(MEDIUM_EDGES):
        sums[_SOFT + channel] += sign * (after[channel] - before[channel])
    for channel in range(MEDIUM_EDGES, SOFT_CUES):
        sums[_SOFT + channel] += soft[u64(row), u64(column), channel]


@kernel
def _scan(pieces: Any, rows: Any, columns: Any, sharp: Any, soft: Any, table: Any, keys: Any, sums: Any) -> int:
    """Visit every pair of unlike pixels. Return the number of links, or -1 if `keys` is too short."""
    height, width = pieces.shape
    count = 0
    for y in range(height):
        for down in range(2 if y + 1 < height else 1):
            here, there = pieces[y], pieces[y + down, 1 - down :]
            for x in range(width - 1 + down):
                if here[x] != there[x] and here[x] != 0 and there[x] != 0:
                    link = _link(table, keys, count, here[x], there[x])
                    count = max(count, link + 1)
                    if count == len(keys):
                        return -1
                    sums[u32(link), _LENGTH] += 1
                    if len(sharp):
                        sign = np.float32(1 if here[x] < there[x] else -1)
                        _add_cues(sums[u32(link)], sharp, soft, rows[y], columns[x], down, sign)
    return count


def _borders(pieces: np.ndarray, count: int, sharp: np.ndarray, soft: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of labels that touch, and for each its length in pixels followed by its summed cues."""
    rows, columns = (spread(small, large) for small, large in zip(sharp.shape[:2], pieces.shape, strict=True))
    room, found = count, -1
    while found < 0:
        room *= 4
        keys, sums = np.empty(room, np.int64), np.zeros((room, _SOFT + soft.shape[2]), np.float32)
        found = _scan(pieces, rows, columns, sharp, soft, hash_table(room), keys, sums)
    return np.stack([keys[:found] >> 32, keys[:found] & 0xFFFFFFFF], axis=1).astype(np.int32), sums[:found]


def touching(pieces: np.ndarray, count: int) -> np.ndarray:
    """Return the pairs of labels that share a side of a pixel."""
    nothing = np.empty((0, 0, 0), np.float32)
    return _borders(pieces, count, nothing, nothing)[0]


def _edge_cues(means: np.ndarray, unit: float) -> np.ndarray:
    """Turn the mean cues of borders into sizes.

    Steps across a border were summed with their signs, so a true edge adds up where stripes and grass cancel.
    """
    starts = SHARP_CUES + np.array([MEDIUM_LAB, BROAD_LAB, TEXTURE, MEDIUM_EDGES])
    sharp, medium, broad, texture, rest = np.split(means, starts, axis=1)
    steps = []
    for lightness, a, b in (medium.T, broad.T):
        steps += [unit * abs(lightness), unit * (CHROMA_GAIN * np.hypot(a, b))]
    return np.column_stack([sharp, *steps, unit * abs(texture), rest]).astype(np.float32)


@kernel
def _count_bins(pieces: Any, bins: Any, alpha: Any, counts: Any) -> None:
    for y in range(pieces.shape[0]):
        for x in range(pieces.shape[1]):
            for channel in range(bins.shape[2]):
                counts[u32(pieces[y, x]), channel, bins[y, x, channel]] += alpha[y, x]


def histograms(pieces: np.ndarray, count: int, cues: Cues, alpha: np.ndarray) -> np.ndarray:
    """Return each working-size piece's histograms side by side, slightly smoothed."""
    counts = np.zeros((count, cues.bins.shape[2], BINS), np.int32)
    _count_bins(pieces, cues.bins, alpha, counts)
    smooth = cv2.GaussianBlur(counts.reshape(-1, BINS).astype(np.float32), (3, 1), 0.55, borderType=cv2.BORDER_REFLECT)
    return smooth.reshape(count, -1) / np.maximum(counts[:, 0].sum(axis=1, keepdims=True), 1)


def link_pieces(pieces: np.ndarray, count: int, cues: Cues) -> tuple[np.ndarray, np.ndarray]:
    """Link the pieces of the full-size map, so that whatever the tree joins really touches there."""
    return _borders(pieces, count, cues.sharp, cues.soft)


def build_graph(
    areas: np.ndarray, contents: np.ndarray, ends: np.ndarray, sums: np.ndarray, unit: float, speck: float = 0
) -> Graph:
    """`ends` and `sums` come from `link_pieces`."""
    visible = float(areas[1:].sum())
    lengths = sums[:, _LENGTH] / visible**0.5
    outlines = np.bincount(ends.ravel(), lengths.repeat(2), len(areas))
    shares, outline, content = (values.astype(np.float32) for values in (areas / visible, outlines, contents))
    edges = _edge_cues(sums[:, _SHARP:] / sums[:, _LENGTH, None], unit)
    return Graph(shares, outline, content, ends, lengths, edges, np.array([speck], np.float32))
