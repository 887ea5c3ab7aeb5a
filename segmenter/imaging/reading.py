"""The one reader behind the library, the commands and the app."""

import dataclasses
import math
import os
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from segmenter.errors import SegmenterError, as_path, reason, warn_each
from segmenter.imaging.decoders import decode_heic, decode_with_pillow, from_pillow
from segmenter.imaging.formats import HEAD_BYTES, RAW, RAW_SUFFIXES, READABLE, recognise
from segmenter.imaging.picture import Picture
from segmenter.imaging.samples import Samples, develop, from_array
from segmenter.settings.segmentation import MAX_MEGAPIXELS, STRETCH

ImageLike = str | os.PathLike[str] | Picture | Image.Image | np.ndarray


class _TooLarge(SegmenterError):
    def __init__(self, pixels: int, message: str) -> None:
        super().__init__(message)
        self.pixels = pixels

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return SegmenterError, (str(self),)


def _unsupported(path: Path, what: str) -> SegmenterError:
    return SegmenterError(f"{path} is {what}, which Segmenter does not read. Export it as PNG, TIFF or JPEG first.")


def _decode(file: BinaryIO, path: Path, max_megapixels: float) -> Samples:
    def admit(width: int, height: int) -> None:
        megapixels = width * height / 1e6
        if megapixels > max_megapixels:
            raise _TooLarge(
                width * height,
                f"{path} is {width} x {height} ({megapixels:.4g} megapixels), over the limit of {max_megapixels:g}. "
                f"Pass --max-megapixels {math.ceil(megapixels)} to open it.",
            )
        if not megapixels:
            raise ValueError("it has no pixels")

    head = file.read(HEAD_BYTES)
    file.seek(0)
    kind = recognise(head)
    if not head:
        raise SegmenterError(f"{path} is empty. Copy or download it again.")
    if kind is None:
        raise SegmenterError(f"{path} is not an image that Segmenter reads. Choose a {READABLE} file.")
    if not kind.isupper():
        raise _unsupported(path, kind)
    try:
        if kind != "TIFF":
            return decode_heic(file, admit) if kind == "HEIC" else decode_with_pillow(file, kind, admit)
        from segmenter.imaging.tiff import RawFile, decode_tiff

        try:
            if path.suffix.lower() in RAW_SUFFIXES:  # Most RAW files start as a TIFF of their own thumbnail.
                raise RawFile
            return decode_tiff(file, admit)
        except RawFile:
            raise _unsupported(path, RAW) from None
    except (SegmenterError, MemoryError):
        raise
    except Exception as error:  # Decoders meet damaged data with every kind of exception.
        raise SegmenterError(
            f"{path} is a truncated or corrupt {kind} file ({reason(error)}). Copy or export it again."
        ) from error


def read_picture(path: Path, *, stretch: bool = False, max_megapixels: float = MAX_MEGAPIXELS.default) -> Picture:
    """Read a file, leaving what the user should know in the picture's notes."""
    try:
        if path.is_dir():
            raise SegmenterError(f"{path} is a folder. Choose an image in it, or run 'segmenter batch' on it.")
        if path.exists() and not path.is_file():
            raise SegmenterError(f"{path} is not a regular file. Save the image to a file first.")
        with path.open("rb") as file:
            samples = _decode(file, path, max_megapixels)
    except FileNotFoundError:
        raise SegmenterError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check its name and permissions.") from error
    return dataclasses.replace(develop(samples, str(path), stretch), path=path.absolute())


def pixel_count(path: Path) -> int:
    """Read only a file's header. Return 0 if it is no image."""
    try:
        return math.prod(read_picture(path, max_megapixels=0).shape)
    except _TooLarge as refusal:
        return refusal.pixels
    except SegmenterError:
        return 0


def load_image(
    path: str | os.PathLike[str], *, stretch: bool = False, max_megapixels: float = MAX_MEGAPIXELS.default
) -> Picture:
    """Read an image file as an upright sRGB picture. Anything doubtful is a SegmenterWarning.

    Args:
        path: A JPEG, PNG, TIFF, WebP, AVIF, HEIC, BMP or GIF file, whatever its extension.
        stretch: Spread the darkest to the brightest value over black to white.
        max_megapixels: Refuse larger images, before decoding them.

    Returns:
        A Picture, which several calls may share without reading the file again.

    Example:
        >>> import segmenter
        >>> picture = segmenter.load_image("sample_images/coffee.jpg")
        >>> picture.rgb.shape, picture.alpha
        ((400, 600, 3), None)
    """
    picture = read_picture(
        as_path(path), stretch=STRETCH.check(stretch), max_megapixels=MAX_MEGAPIXELS.check(max_megapixels)
    )
    warn_each(picture.notes)
    return picture


def _apart(picture: Picture, *callers: np.ndarray | None) -> Picture:
    """Copy what the picture shares with the caller's arrays, which may change while a result still needs it."""

    def own(array: Any) -> Any:
        shared = array is not None and any(np.may_share_memory(array, one) for one in callers if one is not None)
        return array.copy() if shared else array

    return dataclasses.replace(picture, rgb=own(picture.rgb), alpha=own(picture.alpha))


def _checked(picture: Picture, stretch: bool) -> Picture:
    """A caller may have made the picture, and the kernels trust its layout."""
    samples = from_array(np.asarray(picture.rgb))
    if picture.alpha is not None:
        samples.alpha = from_array(np.asarray(picture.alpha)).color[..., 0]
        if samples.alpha.shape != samples.color.shape[:2]:
            raise SegmenterError("The picture's alpha and rgb differ in height or width. Give them the same.")
    fresh = _apart(develop(samples, "The picture", stretch and not picture.stretched), samples.color, samples.alpha)
    return dataclasses.replace(picture, rgb=fresh.rgb, alpha=fresh.alpha, stretched=stretch or picture.stretched)


def as_picture(image: ImageLike, stretch: bool = False) -> Picture:
    """Return a checked picture whose arrays are its own."""
    if isinstance(image, str | os.PathLike):
        return read_picture(Path(image), stretch=stretch)
    if isinstance(image, Picture):
        return _checked(image, stretch)
    if isinstance(image, np.ndarray):
        return _apart(develop(from_array(image), "The image", stretch), image)
    if not isinstance(image, Image.Image):
        raise SegmenterError(f"The image is a {type(image).__name__}. Pass a path, a Pillow image or a NumPy array.")
    if 0 in image.size:
        raise SegmenterError("The Pillow image has no pixels. Pass one of at least 1 x 1.")
    try:
        samples = from_pillow(image)
    except (OSError, ValueError, SyntaxError) as error:
        raise SegmenterError(f"The Pillow image cannot be decoded ({reason(error)}). Open its file again.") from error
    source = getattr(image, "filename", None)
    return dataclasses.replace(
        develop(samples, "The image", stretch), path=Path(os.fsdecode(source)) if source else None
    )
