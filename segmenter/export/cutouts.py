"""Write a cut-out, or its mask."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError, SettingError
from segmenter.export.png import png
from segmenter.imaging.parts import bounds
from segmenter.imaging.reading.decoders.exif import Tag
from segmenter.settings.cutouts import CUT_OUT_FORMATS

LONGEST_WEBP = 16383
INCHES = 2
WEBP_EFFORT, WEBP_METHOD = 20, 1
"""Lossless WebP trades time for size by these, of 100 and of 6. Low ones keep saving quick."""


def check_format(path: Path) -> None:
    if path.suffix.lower() not in CUT_OUT_FORMATS:
        raise SettingError(f"{path} cannot hold a cut-out. End its name with {' or '.join(CUT_OUT_FORMATS)}.")


def cropped(rgba: np.ndarray) -> np.ndarray:
    """Leave out the clear margins, unless there is nothing else."""
    part = rgba[bounds(np.ascontiguousarray(rgba[..., 3]))]
    return part if part.size else rgba


def encode_cut_out(image: np.ndarray, path: Path, dpi: tuple[float, float] | None) -> bytes:
    """Encode RGBA or a grey mask without loss, in the format that the path names."""
    check_format(path)
    if path.suffix.lower() == ".png":
        return png(image, dpi)
    if max(image.shape[:2]) > LONGEST_WEBP:
        raise SegmenterError(f"{path} would be over {LONGEST_WEBP} pixels long, which WebP cannot hold. Save a PNG.")
    file, exif = io.BytesIO(), Image.Exif()
    if dpi:
        exif.update({Tag.XResolution: dpi[0], Tag.YResolution: dpi[1], Tag.ResolutionUnit: INCHES})
    Image.fromarray(np.ascontiguousarray(image)).save(
        file, "WEBP", lossless=True, quality=WEBP_EFFORT, method=WEBP_METHOD, exif=exif if dpi else b""
    )
    return file.getvalue()
