"""The one reader behind the library, the commands and the app."""

import dataclasses
import io
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError, as_path, reason, warn_each
from segmenter.imaging.color.band_choice import Bands
from segmenter.imaging.color.conversion import convert_to_picture
from segmenter.imaging.level_map import Fit, Levels
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading import decoders
from segmenter.imaging.reading.formats import HEAD_BYTES, PROJECT, RAW, RAW_SUFFIXES, READABLE, recognise
from segmenter.imaging.samples import Samples, from_array
from segmenter.runtime.arrays import copied
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, STRETCH

Content = bytes | bytearray | memoryview
ImageLike = str | os.PathLike[str] | Picture | Image.Image | np.ndarray | Content | BinaryIO
USUAL_CHANNELS = 5
"""CMYK with alpha. A file with more counts as so many times more pixels against the limit."""


class _TooLarge(SegmenterError):
    def __init__(self, pixels: int, message: str) -> None:
        super().__init__(message)
        self.pixels = pixels

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return SegmenterError, (str(self),)


def _unsupported(name: str, what: str) -> SegmenterError:
    return SegmenterError(f"{name} is {what}, which Segmenter does not read. Export it as PNG, TIFF or JPEG first.")


def _limit(name: str, max_megapixels: float) -> decoders.Admit:
    def admit(width: int, height: int, channels: int = 1) -> None:
        pixels = width * height * max(channels, USUAL_CHANNELS) // USUAL_CHANNELS
        size = f"{width} x {height}" + (f" x {channels} bands" if channels > USUAL_CHANNELS else "")
        if pixels / 1e6 > max_megapixels:
            raise _TooLarge(
                pixels,
                f"{name} is {size} ({pixels / 1e6:.4g} megapixels), over the limit of {max_megapixels:g}. "
                f"Pass --max-megapixels {math.ceil(pixels / 1e6)} to open it.",
            )
        if not pixels:
            raise ValueError("it has no pixels")

    return admit


def _decode(file: BinaryIO, name: str, bands: Bands, max_megapixels: float) -> Samples:
    head = file.read(HEAD_BYTES)
    file.seek(0)
    kind = recognise(head)
    if not head:
        raise SegmenterError(f"{name} is empty. Copy or download it again.")
    if kind is None:
        raise SegmenterError(f"{name} is not an image that Segmenter reads. Choose a {READABLE} file.")
    if kind == PROJECT:
        raise SegmenterError(f"{name} is {PROJECT}, and no image. Open it in the app, or pass its picture instead.")
    if not kind.isupper():
        raise _unsupported(name, kind)
    if kind == "TIFF" and name.lower().endswith(RAW_SUFFIXES):  # Most RAW files start as a TIFF of their thumbnail.
        raise _unsupported(name, RAW)
    try:
        return decoders.decode(file, decoders.Request(kind, _limit(name, max_megapixels), bool(bands)))
    except decoders.RawFile:
        raise _unsupported(name, RAW) from None
    except (SegmenterError, MemoryError):
        raise
    except Exception as error:  # Decoders meet damaged data with every kind of exception.
        raise SegmenterError(
            f"{name} is a truncated or corrupt {kind} file ({reason(error)}). Copy or export it again."
        ) from error


def read_samples(path: Path, bands: Bands, max_megapixels: float) -> Samples:
    """Read a file's values as they are stored."""
    try:
        if path.is_dir():
            raise SegmenterError(f"{path} is a folder. Choose an image in it, or run 'segmenter batch' on it.")
        if path.exists() and not path.is_file():
            raise SegmenterError(f"{path} is not a regular file. Save the image to a file first.")
        with path.open("rb") as file:
            return _decode(file, str(path), bands, max_megapixels)
    except FileNotFoundError:
        raise SegmenterError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check its name and permissions.") from error


def read_picture(
    path: Path,
    *,
    stretch: bool = False,
    bands: Bands = None,
    levels: Levels | Fit = Fit.USUAL,
    max_megapixels: float = MAX_MEGAPIXELS.default,
) -> Picture:
    """Read a file, leaving what the user should know in the picture's notes."""
    samples = read_samples(path, bands, max_megapixels)
    return dataclasses.replace(convert_to_picture(samples, str(path), stretch, bands, levels), path=path.absolute())


def _is_content(image: object) -> bool:
    return isinstance(image, Content) or callable(getattr(image, "read", None))


def _read_content(
    source: Any,
    stretch: bool,
    bands: Bands,
    levels: Levels | Fit = Fit.USUAL,
    max_megapixels: float = MAX_MEGAPIXELS.default,
) -> Picture:
    """Read bytes, or an open file from its start. That stays open."""
    own_name = getattr(source, "name", None)
    path = Path(os.fsdecode(own_name)) if isinstance(own_name, str | bytes) and os.path.isfile(own_name) else None
    name = str(path) if path else "The image data"
    try:
        if not isinstance(source, Content) and not isinstance(source.read(0), bytes):
            raise SegmenterError(f'{name} is open as text. Open it with mode "rb".')
        if seekable := getattr(source, "seekable", bool)():
            source.seek(0)
        file = source if seekable else io.BytesIO(source if isinstance(source, Content) else source.read())
        samples = _decode(file, name, bands, max_megapixels)
    except (OSError, ValueError, BufferError) as error:
        raise SegmenterError(
            f"{name} cannot be read: {reason(error)}. Pass a file that is open for reading."
        ) from error
    return dataclasses.replace(convert_to_picture(samples, name, stretch, bands, levels), path=path and path.absolute())


def pixel_count(path: Path) -> int:
    """Read only a file's header. Return 0 if it is no image."""
    try:
        return math.prod(read_picture(path, max_megapixels=0).shape)
    except _TooLarge as refusal:
        return refusal.pixels
    except SegmenterError:
        return 0


def load_image(
    path: str | os.PathLike[str] | Content | BinaryIO,
    *,
    stretch: bool = False,
    bands: Sequence[int] | None = None,
    max_megapixels: float = MAX_MEGAPIXELS.default,
) -> Picture:
    """Read an image file as an upright sRGB picture. Anything doubtful is a SegmenterWarning.

    Args:
        path: A JPEG, PNG, TIFF, WebP, AVIF, HEIC, JPEG 2000, JPEG XL, BMP or GIF file, whatever its extension. Or
            its bytes, or a file that is open in binary mode.
        stretch: Spread the darkest to the brightest value over black to white. A few outliers do not count.
        bands: Of measured data: one band to read as grey, or three as red, green and blue, counted from 1.
        max_megapixels: Refuse larger images, before decoding them.

    Returns:
        A Picture, which several calls may share without reading the file again.

    Example:
        >>> import segmenter
        >>> picture = segmenter.load_image("sample_images/coffee.jpg")
        >>> picture.rgb.shape, picture.alpha
        ((400, 600, 3), None)
    """
    options = {"stretch": STRETCH.check(stretch), "bands": BANDS.check(bands)}
    options["max_megapixels"] = MAX_MEGAPIXELS.check(max_megapixels)
    picture = _read_content(path, **options) if _is_content(path) else read_picture(as_path(path), **options)  # type: ignore[arg-type]
    warn_each(picture.notes)
    return picture


def _apart(picture: Picture, *callers: np.ndarray | None) -> Picture:
    """Copy what the picture shares with the caller's arrays, which may change while a result still needs it."""

    def own(array: Any) -> Any:
        shared = array is not None and any(np.may_share_memory(array, one) for one in callers if one is not None)
        return copied(array) if shared else array

    return dataclasses.replace(picture, rgb=own(picture.rgb), alpha=own(picture.alpha))


def _checked(picture: Picture, stretch: bool, bands: Bands, levels: Levels | Fit) -> Picture:
    """A caller may have made the picture, and the kernels trust its layout."""
    samples = from_array(np.asarray(picture.rgb))
    if picture.alpha is not None:
        samples.alpha = from_array(np.asarray(picture.alpha)).color[..., 0]
        if samples.alpha.shape != samples.color.shape[:2]:
            raise SegmenterError("The picture's alpha and rgb differ in height or width. Give them the same.")
    if bands and picture.bands not in (None, bands):
        raise SegmenterError("The picture was read with other bands. Read its file again with these.")
    fresh = convert_to_picture(
        samples, "The picture", stretch and not picture.stretched, None if picture.bands else bands, levels
    )
    fresh = _apart(fresh, np.asarray(picture.rgb), samples.alpha)
    read_as: dict[str, Any] = {"stretched": stretch or picture.stretched, "bands": bands or picture.bands}
    read_as["band_count"] = picture.band_count or (None if picture.bands else fresh.band_count)
    if fresh.levels:  # If it was levelled before, no one map leads from its file to these pixels.
        read_as["levels"] = None if picture.levels else fresh.levels
    if isinstance(levels, Levels):
        read_as["notes"] = (*picture.notes, *fresh.notes)
    return dataclasses.replace(picture, rgb=fresh.rgb, alpha=fresh.alpha, **read_as)


def _from_pillow(image: Image.Image, stretch: bool, bands: Bands, levels: Levels | Fit) -> Picture:
    from segmenter.imaging.reading.decoders.pillow import from_pillow

    if 0 in image.size:
        raise SegmenterError("The Pillow image has no pixels. Pass one of at least 1 x 1.")
    try:
        samples = from_pillow(image)
    except (OSError, ValueError, SyntaxError) as error:
        raise SegmenterError(f"The Pillow image cannot be decoded ({reason(error)}). Open its file again.") from error
    source = getattr(image, "filename", None)
    picture = convert_to_picture(samples, "The image", stretch, bands, levels)
    return dataclasses.replace(picture, path=Path(os.fsdecode(source)) if source else None)


def as_picture(
    image: ImageLike, stretch: bool = False, bands: Bands = None, levels: Levels | Fit = Fit.USUAL
) -> Picture:
    """Return a checked picture whose arrays are its own."""
    if isinstance(image, str | os.PathLike):
        return read_picture(Path(image), stretch=stretch, bands=bands, levels=levels)
    if isinstance(image, Picture):
        return _checked(image, stretch, bands, levels)
    if isinstance(image, np.ndarray):
        takes_any_values = stretch or (isinstance(levels, Levels) and bool(levels.spans))
        samples = from_array(image, stretch=takes_any_values, has_bands=bool(bands))
        return _apart(convert_to_picture(samples, "The image", stretch, bands, levels), image)
    if isinstance(image, Image.Image):
        return _from_pillow(image, stretch, bands, levels)
    if _is_content(image):
        return _read_content(image, stretch, bands, levels)
    raise SegmenterError(
        f"The image is a {type(image).__name__}. Pass a path, a Pillow image, a NumPy array, bytes or an open file."
    )
