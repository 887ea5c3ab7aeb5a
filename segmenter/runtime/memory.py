"""Have the C library reuse the memory of working arrays."""

import functools

import numpy as np

_BLOCK_BYTES = 24 * 2**20


@functools.cache
def keep_freed_memory() -> None:
    """glibc hands back to the system whatever is freed beyond twice the largest block that it has freed so far.

    Fetching those pages again takes a seventh of the time for a small photograph. So free one large block, untouched.
    """
    np.empty(_BLOCK_BYTES, np.uint8)
