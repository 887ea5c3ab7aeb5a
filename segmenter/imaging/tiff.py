"""Decode TIFF, which scanners and microscopes write in more kinds than Pillow opens."""

import logging
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, RESUNIT

from segmenter.imaging.decoders import Admit, frames_note
from segmenter.imaging.samples import Samples
from segmenter.runtime.threads import thread_count

logging.getLogger("tifffile").addHandler(logging.NullHandler())  # Its complaints reach the user as errors instead.
_SPACES = {
    PHOTOMETRIC.MINISWHITE: ("gray", 1),
    PHOTOMETRIC.MINISBLACK: ("gray", 1),
    PHOTOMETRIC.PALETTE: ("rgb", 1),
    PHOTOMETRIC.RGB: ("rgb", 3),
    PHOTOMETRIC.YCBCR: ("rgb", 3),
    PHOTOMETRIC.SEPARATED: ("cmyk", 4),
    PHOTOMETRIC.CIELAB: ("lab", 3),
    PHOTOMETRIC.ICCLAB: ("lab", 3),
}


class RawFile(Exception):
    """The TIFF container holds a camera's sensor data."""


def _interpret(page: Any, array: np.ndarray) -> Samples:
    space, channels = _SPACES[page.photometric]
    if array.shape[2] < channels or array.dtype.kind not in "buif":
        raise ValueError(f"its {array.shape[2]} channels of {array.dtype} are not a picture")
    color, alpha = array[..., :channels], None
    white = 1 if array.dtype.kind in "fb" else 2 ** (int(np.max(page.bitspersample)) - (array.dtype.kind == "i")) - 1
    for offset, meaning in enumerate(page.extrasamples):
        if meaning != EXTRASAMPLE.UNSPECIFIED and alpha is None:
            alpha = array[..., channels + offset]
            if meaning == EXTRASAMPLE.ASSOCALPHA and space != "lab":
                for row, opacity in zip(color, alpha, strict=True):
                    straight = np.minimum(row * (white / np.maximum(opacity, 1e-9))[:, None], white)
                    row[:] = straight if array.dtype.kind == "f" else np.rint(straight)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        color = ~color if color.dtype == bool else white - color
    elif page.photometric == PHOTOMETRIC.PALETTE:
        table = page.colormap.T >> (8 if page.colormap.max() > 255 else 0)
        color, white = table.astype(np.uint8)[color[..., 0].astype(np.uint16)], 255
    elif page.photometric == PHOTOMETRIC.CIELAB:
        color = color ^ np.array([0, white // 2 + 1, white // 2 + 1], color.dtype)  # Signed a and b become offsets.
    elif page.photometric == PHOTOMETRIC.YCBCR and page.compression not in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
        import cv2

        color = cv2.cvtColor(color[..., [0, 2, 1]], cv2.COLOR_YCrCb2RGB)
    return Samples(color, space, alpha, page.iccprofile, white=white)


def decode_tiff(file: BinaryIO, admit: Admit) -> Samples:
    with tifffile.TiffFile(file) as tiff:
        if not tiff.pages:
            raise ValueError("it holds no image")
        page = tiff.pages.first
        if page.is_dng or any(one.photometric == PHOTOMETRIC.CFA for one in [page, *(page.pages or [])]):
            raise RawFile
        admit(page.imagewidth, page.imagelength)
        if page.photometric not in _SPACES:
            raise ValueError("its colour model is not grey, RGB, CMYK or Lab")
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=True))) > tiff.filehandle.size:
            raise ValueError("it ends before its pixels do")
        planes = page.asarray(squeeze=False, maxworkers=thread_count())[:, 0]
        samples = _interpret(page, planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1))
        if page.resolutionunit > RESUNIT.NONE:
            samples.dpi = page.get_resolution(RESUNIT.INCH)
        orientation = page.tags.valueof("Orientation", 1)
        samples.orientation = int(orientation) if orientation in range(1, 9) else 1
        samples.notes += frames_note(sum(not getattr(one, "is_reduced", False) for one in tiff.pages))
        return samples
