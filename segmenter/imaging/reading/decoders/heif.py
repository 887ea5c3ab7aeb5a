"""Decode HEIC."""

import re
from typing import BinaryIO

import numpy as np

from segmenter.imaging.color.spaces import PRIMARIES, name_coded_space
from segmenter.imaging.reading.decoders import Request, frames_note
from segmenter.imaging.reading.decoders.exif import apply_exif
from segmenter.imaging.samples import Samples, split_alpha

_HEAD_BYTES = 2**16


def apply_color_codes(samples: Samples, file: BinaryIO) -> None:
    """HEIC and AVIF may name their colour space by codes in place of a profile."""
    file.seek(0)
    codes = re.search(rb"colrnclx\0(.)\0(.)", file.read(_HEAD_BYTES), re.DOTALL)
    if codes and not samples.profile:
        name_coded_space(samples, PRIMARIES.get(codes[1][0]), codes[2][0])


def decode(file: BinaryIO, request: Request) -> Samples:
    import pillow_heif

    heif = pillow_heif.open_heif(file)
    request.admit(*heif.size)
    samples = split_alpha(np.array(heif))
    samples.profile = heif.info.get("icc_profile")
    samples.premultiplied = heif.premultiplied_alpha
    apply_color_codes(samples, file)
    apply_exif(samples, heif.info.get("exif"), named=True)
    samples.orientation = 1  # libheif has turned it upright, so its EXIF tag must not count again.
    samples.notes += frames_note(len(heif))
    return samples
