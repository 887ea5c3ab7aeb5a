"""Work on a large picture in squares, so that time and memory go only where its border lies."""

from collections.abc import Callable
from typing import NamedTuple

from segmenter.imaging.parts import Box
from segmenter.runtime.threads import for_chunks

SIDE = 160
HALO = 12
"""In pixels: each square is worked on with so much of its surroundings, which keeps seams from showing."""


class Tile(NamedTuple):
    own: Box
    wide: Box  # with the halo
    inner: Box  # `own` within `wide`


def _spans(length: int) -> list[tuple[slice, slice, slice]]:
    spans = []
    for start in range(0, length, SIDE):
        stop = min(start + SIDE, length)
        first = max(start - HALO, 0)
        spans.append((slice(start, stop), slice(first, min(stop + HALO, length)), slice(start - first, stop - first)))
    return spans


def for_tiles(work: Callable[[Tile], object], shape: tuple[int, ...]) -> None:
    tiles = [Tile(*zip(rows, columns, strict=True)) for rows in _spans(shape[0]) for columns in _spans(shape[1])]
    for_chunks(lambda start, stop: [work(tile) for tile in tiles[start:stop]], len(tiles), 4)
