"""Which labels of a map touch."""

from typing import Any

import numpy as np

from segmenter.runtime.hashing import find_slot, hash_table
from segmenter.runtime.jit import helper, kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit


@helper
def pair_number(table: Any, keys: Any, count: int, a: int, b: int) -> int:
    """Return the number of a pair of labels in a hash table. A new pair gets `count`."""
    key = np.int64(min(a, b)) << 32 | max(a, b)
    slot = find_slot(table, keys, key, 0)
    if table[slot] < 0:
        table[slot], keys[count] = count, key
    return table[slot]


def pairs_of(keys: np.ndarray) -> np.ndarray:
    """Return int32 (pairs, 2): the labels in the keys of `pair_number`, the lower first."""
    return np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1).astype(np.int32)


@kernel
def _list_pairs(labels: Any, table: Any, keys: Any) -> int:
    """Return the number of pairs, or -1 if `keys` is too short."""
    count = 0
    for y in range(len(labels)):
        for down in range(2 if y + 1 < len(labels) else 1):
            here, there = labels[y], labels[y + down]
            for block in range(0, len(here), LANES):
                unlike = differences(here, there, block, 1 - down)
                while unlike:
                    x = block + lowest_bit(unlike)
                    unlike &= unlike - 1
                    a, b = here[np.uint64(x)], there[np.uint64(x + 1 - down)]
                    if a != 0 and b != 0:
                        count = max(count, int(pair_number(table, keys, count, a, b)) + 1)
                        if count == len(keys):
                            return -1
    return count


def touching(labels: np.ndarray, count: int) -> np.ndarray:
    """Return the pairs of labels, all below `count`, that share a side of a pixel."""
    room, found = count, -1
    while found < 0:
        room *= 4
        keys = np.empty(room, np.int64)
        found = _list_pairs(labels, hash_table(room), keys)
    return pairs_of(keys[:found])
