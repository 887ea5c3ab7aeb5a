"""Decode JPEG 2000, as a JP2 file or a bare codestream (ISO/IEC 15444-1, annexes A and I)."""

import contextlib
import io
import os
import struct
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import Jpeg2KImagePlugin

from segmenter.imaging.color.spaces import UNKNOWN_SPACE, name_space
from segmenter.imaging.reading.decoders import Request
from segmenter.imaging.reading.decoders.boxes import Box, boxes
from segmenter.imaging.reading.decoders.png import METRES_PER_INCH
from segmenter.imaging.reading.decoders.ycbcr import to_rgb
from segmenter.imaging.samples import Samples
from segmenter.runtime.threads import thread_count

_CODESTREAM = b"\xff\x4f\xff\x51"
_SIZE = struct.Struct(">8x4I16xH")
_CMYK, _SRGB, _GREY, _SYCC, _ROMM = 12, 16, 17, 18, 21
_ROMM_RGB, _ROMM_GAMMA = (0.3457, 0.3585, 0.7347, 0.2653, 0.1596, 0.8404, 0.0366, 0.0001), 1.8
_COLOR, _OPACITY, _PREMULTIPLIED = range(3)
_GEO_JP2 = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")
"""The box with this id holds a small GeoTIFF."""
_SIGNED = 0x80


def _parts(file: BinaryIO) -> tuple[Box, dict[bytes, bytes]]:
    """Return the codestream, and the content of the first box of each kind that describes it."""
    if file.read(len(_CODESTREAM)) == _CODESTREAM:
        return Box(b"jp2c", 0, file.seek(0, os.SEEK_END)), {}
    top = list(boxes(file))
    inner = [box for header in top if header.kind == b"jp2h" for box in boxes(file, header)]
    inner += [box for holder in inner if holder.kind == b"res " for box in boxes(file, holder)]
    found = {box.kind: box.read(file) for box in reversed(inner)}
    for box in top:
        if box.kind == b"uuid" and box.read(file, len(_GEO_JP2)) == _GEO_JP2:
            found[b"geo "] = box.read(file)[len(_GEO_JP2) :]
    codestream = next((box for box in top if box.kind == b"jp2c"), None)
    if not codestream:
        raise ValueError("it holds no image")
    return codestream, found


def _looked_up(indices: np.ndarray, palette: bytes) -> tuple[np.ndarray, int]:
    """Return the pixels of an indexed image, and their depth."""
    entries, columns, bits = struct.unpack_from(">HBB", palette)
    depth = (bits & ~_SIGNED) + 1
    table = np.frombuffer(palette, ">u2" if depth > 8 else "u1", entries * columns, 3 + columns).reshape(entries, -1)
    return table.astype(table.dtype.newbyteorder("="))[indices[..., 0]], depth


def _arranged(pixels: np.ndarray, code: int | None, definitions: bytes | None, profile: bytes | None) -> Samples:
    """Tell colour, opacity and other bands apart."""
    count = pixels.shape[2]
    named = profile[16:20] if profile else b""
    if code == _GREY or named == b"GRAY":
        space, colors = "gray", 1
    elif code == _CMYK or named == b"CMYK":
        space, colors = "cmyk", 4
    else:
        space, colors = ("rgb", 3) if count >= 3 else ("gray", 1)
    if definitions:
        roles = sorted(struct.iter_unpack(">HHH", definitions[2:]), key=lambda role: role[2])
        order = [channel for channel, role, _ in roles if role == _COLOR][:colors]
        alphas = [(channel, role) for channel, role, _ in roles if role in (_OPACITY, _PREMULTIPLIED)][:1]
    else:
        order = list(range(colors))
        alphas = [(colors, _OPACITY)] if count == colors + 1 else []
    rest = [channel for channel in range(count) if channel not in (*order, *(alpha for alpha, _ in alphas))]
    if rest and (space == "gray" or not (code or profile)):
        space, order, rest = "bands", sorted(order + rest), []
    samples = Samples(pixels if order == list(range(count)) else pixels[..., order], space, profile=profile)
    samples.spare = pixels[..., rest] if rest else None
    for channel, role in alphas:
        samples.alpha = pixels[..., channel]
        samples.alpha_band = channel + 1
        samples.premultiplied = role == _PREMULTIPLIED
    return samples


def _resolution(box: bytes) -> tuple[float, float]:
    down, down_per, across, across_per, down_power, across_power = struct.unpack_from(">4H2b", box)
    return METRES_PER_INCH * across / across_per * 10**across_power, METRES_PER_INCH * down / down_per * 10**down_power


def decode(file: BinaryIO, request: Request) -> Samples:
    codestream, found = _parts(file)
    head = codestream.read(file, _SIZE.size + 3 * 2**14)
    right, bottom, left, top, count = _SIZE.unpack_from(head)
    request.admit(max(right - left, 0), max(bottom - top, 0), count)
    components = list(struct.iter_unpack("BBB", head[_SIZE.size :][: 3 * count]))
    color = found.get(b"colr", b"")
    code, profile = (int.from_bytes(color[3:7]), None) if color[:1] == b"\1" else (None, color[3:] or None)
    if any(steps != [1, 1] for _, *steps in components) or len({bits for bits, *_ in components}) > 1:
        file.seek(0)  # Only Pillow's decoder takes channels that differ in size or depth. It also undoes sYCC.
        pixels = np.atleast_3d(np.asarray(Jpeg2KImagePlugin.Jpeg2KImageFile(file)))
        code = code and _SRGB
        white = np.iinfo(pixels.dtype).max
    else:
        content = codestream.read(file, codestream.end)
        pixels = np.atleast_3d(imagecodecs.jpeg2k_decode(content, planar=False, numthreads=thread_count()))
        depth = (components[0][0] & ~_SIGNED) + 1 - (components[0][0] >= _SIGNED)
        pixels, depth = _looked_up(pixels, found[b"pclr"]) if b"pclr" in found else (pixels, depth)
        white = 2**depth - 1
    samples = _arranged(pixels, code, found.get(b"cdef"), profile)
    samples.white = white
    if code == _SYCC and samples.space == "rgb":
        samples.color = to_rgb(samples.color, white)
    elif code == _ROMM:
        name_space(samples, _ROMM_RGB, _ROMM_GAMMA)
    elif code not in (None, 0, _CMYK, _SRGB, _GREY):
        samples.notes.append(UNKNOWN_SPACE)
    with contextlib.suppress(struct.error, ZeroDivisionError):
        samples.dpi = _resolution(found.get(b"resc") or found.get(b"resd", b""))
    if b"geo " in found:
        from segmenter.imaging.reading.decoders.tiff import embedded_geo_tags

        samples.geo = embedded_geo_tags(io.BytesIO(found[b"geo "]))
    return samples
