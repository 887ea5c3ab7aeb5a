"""What EXIF and XMP say of a picture: which way is up, its resolution, and a camera's colour space."""

import contextlib
import re
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from PIL import ExifTags, Image

from segmenter.imaging.color.spaces import ADOBE_GAMMA, ADOBE_RGB, name_space
from segmenter.imaging.samples import Samples

Tag = ExifTags.Base
SRGB_CODE, ADOBE_CODE = 1, 2
ADOBE_INDEX = "R03"
"""The interoperability index of the DCF standard's optional colour space, which is Adobe RGB."""
INDEX_TAG = 1
PER_INCH = {2: 1.0, 3: 2.54}
"""For each unit of resolution."""
_XMP_ORIENTATION = re.compile(rb'tiff:Orientation(?:="|>)([1-8])')
_warnings_lock = threading.Lock()


@contextlib.contextmanager
def complaints() -> Iterator[list[Any]]:
    """Collect Pillow's warnings."""
    with _warnings_lock, warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        yield heard


def name_camera_space(samples: Samples, tags: Mapping[int, Any], index: object) -> None:
    """`tags` are those of the image and of its EXIF together."""
    code, white, primaries = (tags.get(tag) for tag in (Tag.ColorSpace, Tag.WhitePoint, Tag.PrimaryChromaticities))
    if samples.profile or samples.space != "rgb" or (code == SRGB_CODE and index != ADOBE_INDEX):
        return
    if index == ADOBE_INDEX or code == ADOBE_CODE:
        name_space(samples, ADOBE_RGB, ADOBE_GAMMA)
    elif white and primaries:
        name_space(samples, [*map(float, white), *map(float, primaries)], float(tags.get(Tag.Gamma) or 2.2))
    elif code:
        samples.notes.append("is marked as not sRGB but names no other colour space, so its values were read as sRGB.")


def _resolution(tags: Mapping[int, Any]) -> tuple[float, float] | None:
    unit = PER_INCH.get(tags.get(Tag.ResolutionUnit, 2))
    across = tags.get(Tag.XResolution)
    down = tags.get(Tag.YResolution)
    return (unit * float(across), unit * float(down or across)) if unit and across else None


def apply_exif(
    samples: Samples, exif: bytes | Image.Exif | None, xmp: bytes | None = None, *, named: bool = False
) -> None:
    """`named` says that the file has named its colour space in a way that ranks higher."""
    orientation: Any = int(found[1]) if xmp and (found := _XMP_ORIENTATION.search(xmp)) else 1
    with complaints() as heard:
        try:
            if isinstance(exif, bytes):
                content, exif = exif, Image.Exif()
                exif.load(content)
            if exif:
                orientation = exif.get(Tag.Orientation) or orientation
                camera = exif.get_ifd(ExifTags.IFD.Exif)
                index = exif.get_ifd(ExifTags.IFD.Interop).get(INDEX_TAG) if ExifTags.IFD.Interop in camera else None
                tags = {tag: exif.get(tag) for tag in (Tag.WhitePoint, Tag.PrimaryChromaticities)} | camera
                if not named:
                    name_camera_space(samples, tags, index)
                samples.dpi = samples.dpi or _resolution(exif)
        except Exception as error:  # Pillow meets damaged tags with every kind of exception.
            heard.append(error)
    if orientation in range(1, 9):
        samples.orientation = int(orientation)
    if heard or orientation not in range(1, 9):
        samples.notes.append("has broken EXIF data, so it may not be upright.")
