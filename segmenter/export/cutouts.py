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
from segmenter.settings.framing import Framing, Rgb

LONGEST_WEBP, LONGEST_JPEG = 16383, 65500
JPEG_SUFFIXES = (".jpg", ".jpeg")
JPEG_QUALITY = 95
INCHES = 2
WEBP_EFFORT, WEBP_METHOD = 20, 1
"""Lossless WebP trades time for size by these, of 100 and of 6. Low ones keep saving quick."""


def check_format(path: Path, on_color: bool = False) -> None:
    """JPEG has no transparency, so it holds only a cut-out on a plain colour."""
    suffixes = (*CUT_OUT_FORMATS, *(JPEG_SUFFIXES if on_color else ()))
    if path.suffix.lower() not in suffixes:
        raise SettingError(f"{path} cannot hold a cut-out. End its name with {' or '.join(suffixes)}.")


def cropped(rgba: np.ndarray) -> np.ndarray:
    """Leave out the clear margins, unless there is nothing else."""
    part = rgba[bounds(np.ascontiguousarray(rgba[..., 3]))]
    return part if part.size else rgba


def framed(rgba: np.ndarray, framing: Framing) -> np.ndarray:
    """Crop, and add the clear margin. That may reach past the picture's edge."""
    if not framing.crop:
        return rgba
    part = cropped(rgba)
    margin = framing.margin(max(part.shape[:2]))
    return np.pad(part, ((margin, margin), (margin, margin), (0, 0)))


def on_background(rgba: np.ndarray, color: Rgb | None) -> np.ndarray:
    """Return RGB on a plain colour. Without one, the cut-out stays RGBA."""
    if color is None:
        return rgba
    thing = Image.fromarray(np.ascontiguousarray(rgba))
    canvas = Image.new("RGB", thing.size, color)
    canvas.paste(thing, mask=thing)
    return np.asarray(canvas)


def _check_length(image: np.ndarray, path: Path, name: str, longest: int) -> None:
    if max(image.shape[:2]) > longest:
        raise SegmenterError(f"{path} would be over {longest} pixels long, which {name} cannot hold. Save a PNG.")


def _jpeg(rgb: np.ndarray, dpi: tuple[float, float] | None) -> bytes:
    file = io.BytesIO()
    # Colour at full resolution, or the thing's would bleed into the plain ground.
    Image.fromarray(rgb).save(file, "JPEG", quality=JPEG_QUALITY, subsampling="4:4:4", dpi=dpi or (0, 0))
    return file.getvalue()


def encode_cut_out(image: np.ndarray, path: Path, dpi: tuple[float, float] | None) -> bytes:
    """Encode RGBA, RGB or a grey mask in the format that the path names. Only JPEG loses anything."""
    check_format(path, on_color=image.shape[2:] == (3,))
    if path.suffix.lower() == ".png":
        return png(image, dpi)
    if path.suffix.lower() in JPEG_SUFFIXES:
        _check_length(image, path, "JPEG", LONGEST_JPEG)
        return _jpeg(image, dpi)
    _check_length(image, path, "WebP", LONGEST_WEBP)
    file, exif = io.BytesIO(), Image.Exif()
    if dpi:
        exif.update({Tag.XResolution: dpi[0], Tag.YResolution: dpi[1], Tag.ResolutionUnit: INCHES})
    Image.fromarray(np.ascontiguousarray(image)).save(
        file, "WEBP", lossless=True, quality=WEBP_EFFORT, method=WEBP_METHOD, exif=exif if dpi else b""
    )
    return file.getvalue()
