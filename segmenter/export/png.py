"""Encode pictures and label maps as PNG."""

import struct
from typing import Any

import cv2
import numpy as np

from segmenter.export.ownership import SIGNED_AS
from segmenter.imaging.chunks import METRES_PER_INCH, SIGNATURE, framed
from segmenter.runtime.jit import kernel
from segmenter.runtime.lanes import LANES, differences, lowest_bit

_HEADER_BYTES = 33
_IN_METRES = 1
_GREY, _RGB = 0, 2
_QUICK = 2
"""At level 1, zlib-ng writes long runs five times as large."""
_FROM_ABOVE = 2
"""The filter that stores each byte less the one above it."""


def _with_chunk(encoded: bytes, kind: bytes, content: bytes) -> bytes:
    return encoded[:_HEADER_BYTES] + framed(kind, content) + encoded[_HEADER_BYTES:]


def with_text(encoded: bytes, keyword: str, text: bytes) -> bytes:
    """Put a text chunk after a PNG's header."""
    return _with_chunk(encoded, b"tEXt", keyword.encode() + b"\0" + text)


def _with_resolution(encoded: bytes, dpi: tuple[float, float]) -> bytes:
    size = struct.pack(">IIB", *(round(value / METRES_PER_INCH) for value in dpi), _IN_METRES)
    return _with_chunk(encoded, b"pHYs", size)


def _signed(encoded: bytes, dpi: tuple[float, float] | None) -> bytes:
    """Add the text by which `ownership` knows the file as ours."""
    return with_text(_with_resolution(encoded, dpi) if dpi else encoded, SIGNED_AS, b"")


def png(image: np.ndarray, dpi: tuple[float, float] | None = None) -> bytes:
    """Encode grey (uint8 or uint16), RGB or RGBA."""
    if image.ndim == 3:
        image = cv2.cvtColor(image, cv2.COLOR_RGB2BGR if image.shape[2] == 3 else cv2.COLOR_RGBA2BGRA)
    return _signed(cv2.imencode(".png", image)[1].tobytes(), dpi)


@kernel
def _filter_rows(labels: Any, table: Any, rows: Any) -> None:
    """`rows` starts as zeros, which is right wherever a pixel has the label of the one above it."""
    size = table.shape[1]
    for x in range(labels.shape[1]):
        for i in range(size):
            rows[0, 1 + size * x + i] = table[labels[0, x], i]
    for y in range(1, len(labels)):
        rows[y, 0] = _FROM_ABOVE
        for block in range(0, labels.shape[1], LANES):
            changed = differences(labels[y], labels[y - 1], block, 0)
            while changed:
                x = block + lowest_bit(changed)
                changed &= changed - 1
                here, above = table[np.uint32(labels[y, x])], table[np.uint32(labels[y - 1, x])]
                for i in range(size):
                    rows[y, 1 + size * x + i] = here[i] - above[i]


def painted_png(labels: np.ndarray, table: np.ndarray, dpi: tuple[float, float] | None = None) -> bytes:
    """Return what `png(table[labels])` shows, far sooner, by never making that picture.

    `labels` is contiguous int32. `table` is uint16 (labels,) for grey, or uint8 (labels, 3) for RGB.
    """
    from imagecodecs import zlibng_encode

    stored = table.astype(table.dtype.newbyteorder(">")).view(np.uint8).reshape(len(table), -1)
    rows = np.zeros((len(labels), 1 + labels.shape[1] * stored.shape[1]), np.uint8)
    _filter_rows(labels, stored, rows)
    header = struct.pack(">IIBB3x", *labels.shape[::-1], 8 * table.itemsize, _GREY if table.ndim == 1 else _RGB)
    packed = bytes(zlibng_encode(rows, level=_QUICK))  # type: ignore[arg-type]
    chunks = framed(b"IHDR", header), framed(b"IDAT", packed), framed(b"IEND", b"")
    return _signed(SIGNATURE + b"".join(chunks), dpi)
