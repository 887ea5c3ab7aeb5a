"""An open hash table from 64-bit keys to entry numbers, for kernels."""

from typing import Any

import numpy as np

from segmenter.runtime.jit import helper


@helper
def scramble(key: Any) -> Any:
    """Mix the bits of a uint64, one to one. Signed overflow would be undefined."""
    key = (key + np.uint64(0x1E3779B97F4A7C15)) * np.uint64(0x2545F4914F6CDD1D)
    return key ^ key >> np.uint64(29)


@helper
def find_slot(table: Any, keys: Any, key: int, oldest: int) -> int:
    """Return the slot of an open hash table that holds `key`, or a free one. Entries below `oldest` count as free."""
    last = np.uint64(len(table) - 1)
    slot = scramble(np.uint64(key)) >> np.uint64(32) & last
    while table[slot] >= oldest and keys[np.uint32(table[slot])] != key:
        slot = (slot + np.uint64(1)) & last
    return slot


def hash_table(entries: int) -> np.ndarray:
    """Return an empty table for `find_slot`."""
    return np.full(1 << (2 * int(entries)).bit_length(), -1, np.int32)
