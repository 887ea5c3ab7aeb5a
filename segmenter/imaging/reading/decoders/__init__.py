"""From a file to its samples. Each format's module has `decode(file, request)`."""

import importlib
from typing import BinaryIO, NamedTuple, Protocol

from segmenter.imaging.samples import Samples

LARGEST_METADATA = 2**26
"""In bytes, once unpacked. Photoshop's histories reach tens of megabytes."""
_MODULES = {"JPEG": "jpeg", "PNG": "png", "TIFF": "tiff", "HEIC": "heif", "JPEG 2000": "jpeg2000", "JPEG XL": "jpegxl"}


class Admit(Protocol):
    def __call__(self, width: int, height: int, channels: int = 1) -> None:
        """Raise if the image is too large. A decoder calls this before it spends memory on pixels."""


class Request(NamedTuple):
    kind: str
    admit: Admit
    wants_bands: bool = False
    """Whether the user has named bands, which says that a file's pages are such."""


class RawFile(Exception):
    """A TIFF container holds a camera's sensor data."""


def frames_note(count: int) -> list[str]:
    return [f"has {count} frames; the first is used."] if count > 1 else []


def decode(file: BinaryIO, request: Request) -> Samples:
    return importlib.import_module(f"{__name__}.{_MODULES.get(request.kind, 'pillow')}").decode(file, request)
