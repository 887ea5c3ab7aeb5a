"""Sample a picture's own pixels, and tally their colours. A mirrored or turned copy gives the very same tally."""

import math
from typing import Any, NamedTuple

import numpy as np

from segmenter.imaging.color.cielab import image_to_lab, unpack
from segmenter.imaging.picture import FAINT_ALPHA, Picture, kernel_alpha
from segmenter.labels.measures import packed_at
from segmenter.palette.extraction.averaging import visible_pixels
from segmenter.runtime.hashing import find_slot, hash_table, scramble
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.threads import for_rows

MOST_SAMPLES = 320_000
MOST_COUNTED = 256
"""A picture with up to so many colours has every pixel counted, however large it is."""
_SCATTER = 1024


class SampleGrid(NamedTuple):
    """One pixel from each block of a grid over the picture. Where it is small enough, that is every pixel."""

    places: np.ndarray  # int32 (rows, columns, 2): y and x
    packed: np.ndarray  # uint32 (rows, columns): 0xRRGGBB
    alpha: np.ndarray  # uint8 (rows, columns)


class Tally(NamedTuple):
    """Distinct visible colours, in rising order of their numbers."""

    packed: np.ndarray
    lab: np.ndarray
    shares: np.ndarray  # by opacity
    plain: np.ndarray  # whether it is anywhere more than all but invisible

    def where(self, chosen: np.ndarray) -> "Tally":
        return Tally(*(field[chosen] for field in self))


@helper
def _place(block: int, blocks: int, across: int, blocks_across: int, length: int) -> Any:
    """Pick a place within a block, scattered so that no pattern can hide, and alike from either end."""
    near = min(block, blocks - 1 - block)
    near_across = min(across, blocks_across - 1 - across)
    offset = np.int64(scramble(np.uint64(near << 32 | near_across)) >> np.uint64(32)) % _SCATTER
    place = (near * _SCATTER + offset) * length // (blocks * _SCATTER)
    return place if near == block else length - 1 - place


@kernel
def _sample_rows(rgb: Any, alpha: Any, top: int, bottom: int, samples: SampleGrid) -> None:
    rows, columns = samples.packed.shape
    for row in range(top, bottom):
        for column in range(columns):
            y = _place(row, rows, column, columns, rgb.shape[0])
            x = _place(column, columns, row, rows, rgb.shape[1])
            samples.places[row, column, 0], samples.places[row, column, 1] = y, x
            samples.packed[row, column] = packed_at(rgb, y, x)
            samples.alpha[row, column] = alpha[y, x] if len(alpha) else 255


def take_samples(picture: Picture, most: int = MOST_SAMPLES) -> SampleGrid:
    scale = math.sqrt(most / visible_pixels(picture))
    # An even number of blocks leaves none in the middle, which would have to be its own mirror image.
    shape = tuple(min(length, 2 * math.ceil(length * scale / 2)) for length in picture.shape)
    samples = SampleGrid(np.empty((*shape, 2), np.int32), np.empty(shape, np.uint32), np.empty(shape, np.uint8))
    for_rows(lambda top, bottom: _sample_rows(picture.rgb, kernel_alpha(picture), top, bottom, samples), shape)
    return samples


def lab_of(packed: np.ndarray) -> np.ndarray:
    return image_to_lab(unpack(packed)[None])[0] if len(packed) else np.empty((0, 3), np.float32)


def _tally(packed: np.ndarray, opacities: np.ndarray, most_opaque: np.ndarray) -> Tally:
    plain = most_opaque >= int(most_opaque.max()) * FAINT_ALPHA / 255
    return Tally(packed.astype(np.int64), lab_of(packed), opacities / opacities.sum(), plain)


def tally_samples(samples: SampleGrid) -> Tally:
    visible = samples.alpha > 0
    keys = np.sort(samples.packed[visible] << 8 | samples.alpha[visible])
    packed, alpha = keys >> 8, keys & 255
    starts = np.flatnonzero(np.append(True, packed[1:] != packed[:-1]))
    lasts = np.append(starts[1:], len(keys)) - 1
    return _tally(packed[starts], np.add.reduceat(alpha, starts, dtype=np.int64), alpha[lasts])


@kernel
def _count_colors(rgb: Any, alpha: Any, table: Any, keys: Any, opacities: Any, most_opaque: Any) -> int:
    """Return the number of visible colours, or -1 as soon as there are more than `keys` holds."""
    count, last, entry = 0, -1, 0
    for y in range(rgb.shape[0]):
        for x in range(rgb.shape[1]):
            opacity = np.int64(alpha[y, x]) if len(alpha) else 255
            if opacity == 0:
                continue
            color = packed_at(rgb, y, x)
            if color != last:
                slot = find_slot(table, keys, color, 0)
                if table[slot] < 0:
                    if count == len(keys):
                        return -1
                    table[slot], keys[count] = count, color
                    count += 1
                last, entry = color, table[slot]
            opacities[entry] += opacity
            most_opaque[entry] = max(most_opaque[entry], opacity)
    return count


def tally_every_pixel(picture: Picture) -> Tally | None:
    """Return None if there are more than MOST_COUNTED colours. A photograph shows that in its first rows."""
    keys, opacities, most_opaque = np.zeros((3, MOST_COUNTED), np.int64)
    count = _count_colors(picture.rgb, kernel_alpha(picture), hash_table(MOST_COUNTED), keys, opacities, most_opaque)
    if count < 0:
        return None
    order = np.argsort(keys[:count])
    return _tally(keys[order], opacities[order], most_opaque[order])
