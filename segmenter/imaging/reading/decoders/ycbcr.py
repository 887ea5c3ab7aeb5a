"""YCbCr that a decoder leaves as it is (TIFF 6.0, sections 20 and 21)."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

USUAL_LUMA = 0.299, 0.587, 0.114


def to_rgb(
    planes: np.ndarray, white: float, luma: Sequence[float] = USUAL_LUMA, references: Sequence[float] | None = None
) -> np.ndarray:
    """`references` are the codes of black and white, then of no and of full chroma for Cb and for Cr."""
    half = (white + 1) / 2
    zeros, fulls = np.reshape(references or (0, white, half, white, half, white), (3, 2)).T
    red, green, blue = luma
    to_red, to_blue = 2 - 2 * red, 2 - 2 * blue
    mix = np.array([[1, 0, to_red], [1, -blue * to_blue / green, -red * to_red / green], [1, to_blue, 0]])
    mix = mix * np.array([white, half - 1, half - 1]) / (fulls - zeros)
    rgb = cv2.transform(np.ascontiguousarray(planes), np.column_stack([mix, -mix @ zeros]))
    return np.minimum(rgb, white, out=rgb, casting="unsafe")


def _from_units(values: np.ndarray, width: int, across: int, down: int) -> np.ndarray:
    """Each unit holds a block of luma, then one Cb and one Cr."""
    columns, size = -(-width // across), across * down + 2
    units = values[: len(values) // (columns * size) * columns * size].reshape(-1, columns, size)
    luma = (
        units[..., :-2].reshape(len(units), columns, down, across).transpose(0, 2, 1, 3).reshape(-1, columns * across)
    )
    return np.dstack([luma, units[..., -2:].repeat(down, axis=0).repeat(across, axis=1)])


def _from_plane(values: np.ndarray, width: int, across: int, down: int) -> np.ndarray:
    columns = -(-width // across)
    plane = values[: len(values) // columns * columns].reshape(-1, columns)
    return plane.repeat(down, axis=0).repeat(across, axis=1)[..., None]


def read_subsampled(page: Any, across: int, down: int) -> np.ndarray:
    """Return (H, W, 3) of a TIFF page with fewer samples of chroma than of luma, which tifffile does not unpack."""
    import tifffile

    unpack = tifffile.TIFF.DECOMPRESSORS[page.compression]
    handle = page.parent.filehandle
    if page.predictor != 1:
        raise ValueError("its chroma is both subsampled and predicted")
    pixels = np.zeros((page.imagelength, page.imagewidth, 3), page.dtype)
    height, width = (page.tilelength, page.tilewidth) if page.is_tiled else (page.rowsperstrip, page.imagewidth)
    corners = [(top, left) for top in range(0, page.imagelength, height) for left in range(0, page.imagewidth, width)]
    channels = [slice(one, one + 1) for one in range(3)] if page.planarconfig == 2 else [slice(3)]
    places = [(channel, *corner) for channel in channels for corner in corners]
    most = 3 * (height + down) * (width + across) * page.dtype.itemsize
    for (channel, top, left), offset, count in zip(places, page.dataoffsets, page.databytecounts, strict=True):
        handle.seek(offset)
        content = handle.read(count)
        values = np.frombuffer(
            content if page.compression == 1 else unpack(content, out=most), page.parent.byteorder + page.dtype.char
        )
        steps = (1, 1) if channel.stop == 1 else (across, down)
        part = (_from_units if len(channels) == 1 else _from_plane)(values, width, *steps)
        target = pixels[top : top + height, left : left + width, channel]
        target[:] = part[: len(target), : target.shape[1]].reshape(target.shape)
    return pixels
