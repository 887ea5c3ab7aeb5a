"""The pixels of a TIFF in Esri's LERC compression, with the masks that tifffile drops.

libtiff moves NaN into a block's mask, and also an 8-bit alpha channel wherever that is only clear or opaque.
"""

import itertools
import struct
from typing import Any

import imagecodecs
import numpy as np
from tifffile import COMPRESSION, PREDICTOR

_SIGNATURE, _ZSTD_SIGNATURE = b"Lerc2 ", b"\x28\xb5\x2f\xfd"
_FIRST_WITH_CHECKSUM, _FIRST_WITH_DEPTH = 3, 4
_OPAQUE = 255


def is_lerc(page: Any) -> bool:
    """Volumes and predictors are left to tifffile, which alone writes them."""
    return page.compression == COMPRESSION.LERC and page.imagedepth == 1 and page.predictor == PREDICTOR.NONE


def _unwrapped(block: bytes) -> bytes:
    if block.startswith(_SIGNATURE):
        return block
    return bytes((imagecodecs.zstd_decode if block.startswith(_ZSTD_SIGNATURE) else imagecodecs.zlib_decode)(block))


def _shape(blob: bytes) -> tuple[int, int, int]:
    """Return rows, columns and values to a pixel. The decoder drops axes of length 1, so its shape is ambiguous."""
    version, *numbers = struct.unpack_from("<5i", blob, len(_SIGNATURE))
    rows, columns, depth = numbers[version >= _FIRST_WITH_CHECKSUM :][:3]
    return rows, columns, depth if version >= _FIRST_WITH_DEPTH else 1


def _decoded(block: bytes, page: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the values (rows, columns, samples), and where they are valid, for each sample or for all."""
    blob = _unwrapped(block)
    rows, columns, depth = _shape(blob)
    values, masks = imagecodecs.lerc_decode(blob, masks=True)
    values = values.view(page.dtype.newbyteorder(page.parent.byteorder))  # The bytes are swapped before compression.
    values = np.moveaxis(values.reshape(-1, rows, columns, depth), 0, 2).reshape(rows, columns, -1)
    valid = np.ones((1, rows, columns), bool) if masks is None else masks.reshape(-1, rows, columns)
    return values, np.moveaxis(valid, 0, 2)


def read_masked(page: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return (H, W, samples), and bool (H, W) for where integers are masked. Masked floats become NaN."""
    planes, _, height, width, samples = page.shaped
    rows, columns = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, width)
    pixels = np.full((height, width, planes * samples), page.nodata, page.dtype)
    missing = np.zeros((height, width), bool)
    corners = itertools.product(range(planes), range(0, height, rows), range(0, width, columns))
    for (plane, top, left), start, length in zip(corners, page.dataoffsets, page.databytecounts, strict=True):
        if not length:  # A sparse file leaves out blocks without data.
            continue
        window = np.s_[top : top + rows, left : left + columns]
        target = pixels[window][..., plane * samples : (plane + 1) * samples]
        page.parent.filehandle.seek(start)
        block = page.parent.filehandle.read(length)
        values, valid = (part[: target.shape[0], : target.shape[1]] for part in _decoded(block, page))
        if values.shape[2] == samples - 1 and pixels.dtype == np.uint8:
            values = np.dstack([values, np.full(values.shape[:2], _OPAQUE, np.uint8)])
        elif pixels.dtype.kind != "f":
            missing[window] |= ~valid.all(axis=2)
        if values.shape != target.shape:
            raise ValueError("a block of its pixels has the wrong size")
        target[:] = np.where(valid, values, np.nan if pixels.dtype.kind == "f" else 0)
    return pixels, missing
