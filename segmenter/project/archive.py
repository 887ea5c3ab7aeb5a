"""A project's ZIP archive, read with a limit on every size before any memory is spent on it."""

import os
import struct
import zipfile
from typing import BinaryIO

import imagecodecs
import numpy as np

LARGEST_DIRECTORY = 2**14
"""In bytes. A project has a handful of members, and Python reads an archive's whole list before anything else."""
_END = struct.Struct("<4s8xI6x")
_PNG_HEAD = struct.Struct(">16xIIBB")
_PNG_TYPES = {1: 0, 3: 2}
"""PNG's colour type for a number of channels."""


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
