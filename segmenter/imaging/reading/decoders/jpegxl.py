"""Decode JPEG XL, in its container or as a bare codestream."""

import io
from typing import BinaryIO

import imagecodecs
import numpy as np

from segmenter.imaging.color.spaces import LINEAR, SRGB, name_coded_space, name_space
from segmenter.imaging.reading.decoders import Request, jpeg
from segmenter.imaging.reading.decoders.boxes import Box, boxes
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.reading.decoders.jpegxl_header import ALPHA, Header, read_header
from segmenter.imaging.samples import Samples, split_alpha
from segmenter.runtime.threads import thread_count

_CODESTREAM = b"\xff\x0a"
_HEAD_BYTES = 2**14
_INDEX_BYTES = 4
"""A part of a codestream starts with its number, and an Exif box with an offset."""


def _head(file: BinaryIO, parts: list[Box]) -> bytes:
    """Return the start of the codestream."""
    if not parts:
        file.seek(0)
        return file.read(_HEAD_BYTES)
    pieces = [box for box in parts if box.kind in (b"jxlc", b"jxlp")][:8]
    return b"".join(box.read(file, _HEAD_BYTES)[_INDEX_BYTES * (box.kind == b"jxlp") :] for box in pieces)


def _arranged(pixels: np.ndarray, header: Header) -> Samples:
    size = header.height, header.width
    pixels = pixels[0] if header.animated and pixels.shape[:2] != size and len(pixels) == 1 else pixels
    if pixels.shape[:2] != size:  # Further channels of a grey image come as planes.
        planes = np.moveaxis(pixels.reshape(-1, *size), 0, -1)
        return split_alpha(planes) if header.extras == (ALPHA,) else Samples(planes, "bands")
    samples = split_alpha(pixels)
    if len(header.extras) > (samples.alpha is not None):
        samples.notes.append("has further channels beside colour and opacity, which cannot be read.")
    return samples


def decode(file: BinaryIO, request: Request) -> Samples:
    parts = [] if file.read(len(_CODESTREAM)) == _CODESTREAM else list(boxes(file))
    header = read_header(_head(file, parts))
    request.admit(header.width, header.height, (1 if header.grey else 3) + len(header.extras))
    file.seek(0)
    content = file.read()
    if any(box.kind == b"jbrd" for box in parts):  # It was made from a JPEG, and gives that back with its profile.
        return jpeg.decode(io.BytesIO(imagecodecs.jpegxl_decode_jpeg(content, numthreads=thread_count())), request)
    pixels = imagecodecs.jpegxl_decode(content, index=0, keeporientation=True, numthreads=thread_count())
    samples = _arranged(pixels, header)
    samples.premultiplied = header.premultiplied
    if pixels.dtype.kind == "u":
        samples.white = 2**header.depth - 1
    elif header.lossy:  # Its errors overshoot black and white.
        samples.color = samples.color.clip(0, 1)
    if header.has_profile:
        samples.notes.append("has a colour profile that cannot be read here, so its colours may be off.")
    elif (header.chromaticities, header.transfer, pixels.dtype) == (SRGB, LINEAR, np.uint16):
        samples.notes.append("is marked as linear, as imagecodecs marks every deep file. Its values were read as sRGB.")
    elif header.gamma:
        name_space(samples, header.chromaticities, header.gamma)
    else:
        name_coded_space(samples, header.chromaticities, header.transfer)
    exif = next((box.read(file) for box in parts if box.kind == b"Exif"), b"")
    apply_exif(samples, exif[_INDEX_BYTES + int.from_bytes(exif[:_INDEX_BYTES]) :] or None, named=True)
    samples.orientation = header.orientation
    if header.animated:
        samples.notes.append("is an animation; its first frame is used.")
    return samples
