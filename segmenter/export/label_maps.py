"""Encode the label map itself, as PNG, TIFF or a NumPy array."""

import io
import struct
from typing import Any

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.export.ownership import NPY_HEADER_BYTES, SIGNED_AS
from segmenter.export.png import painted_png
from segmenter.export.segments import Segments
from segmenter.imaging.geo import GEO_TAGS, NO_DATA_TAG
from segmenter.result import MOST_16_BIT

_NPY_LENGTH = struct.Struct("<H")


def _fits_16_bits(segments: Segments) -> bool:
    return bool(((segments.numbers > 0) & (segments.numbers <= MOST_16_BIT)).all())


def labels_png(segments: Segments) -> bytes:
    if not _fits_16_bits(segments):
        raise SegmenterError(
            f"The labels run from {segments.numbers[0]} to {segments.numbers[-1]}, but a PNG holds 0 to {MOST_16_BIT}. "
            "Number them from 1, or export tiff or npy instead of labels."
        )
    return painted_png(segments.index, np.append(0, segments.numbers).astype(np.uint16), segments.picture.dpi)


def _tag_value(code: int, value: str | tuple[float, ...]) -> bytes | tuple[float, ...]:
    if isinstance(value, str):
        return value.encode(errors="replace")
    return tuple(int(number) % 2**16 for number in value) if GEO_TAGS[code] == "H" else value


def labels_tiff(segments: Segments) -> bytes:
    import tifffile

    labels = segments.labels.astype(np.uint16 if _fits_16_bits(segments) else np.int32)
    picture, file = segments.picture, io.BytesIO()
    geo = [*picture.geo, (NO_DATA_TAG, "0")] if picture.geo else []
    tags = [(code, GEO_TAGS.get(code, "s"), len(value), _tag_value(code, value), True) for code, value in geo]
    size: dict[str, Any] = {"resolution": picture.dpi, "resolutionunit": "inch"} if picture.dpi else {}
    about: dict[str, Any] = size | {"software": SIGNED_AS, "metadata": None, "extratags": tags}
    tifffile.imwrite(file, labels, photometric="minisblack", compression="zlib", **about)
    return file.getvalue()


def labels_npy(segments: Segments) -> bytes:
    """Version 1.0 of NumPy's format, with the padding that marks the file as ours."""
    labels, start = np.ascontiguousarray(segments.labels), np.lib.format.magic(1, 0)
    length = NPY_HEADER_BYTES - len(start) - _NPY_LENGTH.size
    fields = {"descr": labels.dtype.str, "fortran_order": False, "shape": labels.shape}
    header = f"{repr(fields)[:-1]}, }}".ljust(length - 1) + "\n"
    return b"".join([start, _NPY_LENGTH.pack(length), header.encode(), labels.data])
