"""The ZIP archive of a project or a classifier, read with a limit on every size before any memory is spent on it."""

import os
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import imagecodecs
import numpy as np

from segmenter.errors import SegmenterError, SettingError, reason

LARGEST_DIRECTORY = 2**14
"""In bytes. Ours have a handful of members, and Python reads an archive's whole list before anything else."""
_END = struct.Struct("<4s8xI6x")
_PNG_HEAD = struct.Struct(">16xIIBB")
_PNG_TYPES = {1: 0, 3: 2}
"""PNG's colour type for a number of channels."""


@contextmanager
def opened(path: Path, noun: str, remedy: str) -> Iterator[BinaryIO]:
    """Open a file, and report whatever goes wrong in the enclosed reading as damage to it."""
    if not os.path.isfile(path):
        raise SegmenterError(f"{path} does not exist, or is no file. Check the name and the folder.")
    try:
        file = path.open("rb")
    except OSError as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check its permissions.") from error
    with file:
        try:
            yield file
            return
        except SettingError as error:
            cause = str(error).split(". ")[0].rstrip(".")
        except (SegmenterError, MemoryError):
            raise
        except KeyError as error:
            cause = f"{error} is missing"
        except Exception as error:  # Archives and decoders meet damaged data with every kind of exception.
            cause = reason(error)
    raise SegmenterError(f"{path} is a damaged {noun} ({cause[:120]}). {remedy}") from None


class Archive:
    """Whatever is wrong raises some exception, which the caller reports as damage."""

    def __init__(self, file: BinaryIO) -> None:
        self.size = file.seek(-_END.size, os.SEEK_END) + _END.size
        """Of the file, in bytes."""
        signature, directory_size = _END.unpack(file.read())
        if signature != b"PK\5\6":
            raise ValueError("its end is missing")
        if directory_size > LARGEST_DIRECTORY:
            raise ValueError("it has too many parts")
        self._zip = zipfile.ZipFile(file)

    def read(self, name: str, most_bytes: int) -> bytes:
        if name not in self._zip.namelist():
            raise ValueError(f"its part {name} is missing")
        member = self._zip.getinfo(name)
        if member.file_size > most_bytes or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError(f"its part {name} is too large")
        with self._zip.open(member) as part:
            return part.read(member.file_size + 1)

    def plane(self, name: str, shape: tuple[int, int], channels: int) -> np.ndarray:
        """Return the uint8 pixels of a PNG that must have this shape."""
        content = self.read(name, 2 * (channels * shape[1] + 1) * shape[0] + 2**12)
        if _PNG_HEAD.unpack_from(content) != (shape[1], shape[0], 8, _PNG_TYPES[channels]):
            raise ValueError(f"its part {name} has another size")
        pixels = np.ascontiguousarray(imagecodecs.png_decode(content))
        return pixels.reshape(shape if channels == 1 else (*shape, channels))
