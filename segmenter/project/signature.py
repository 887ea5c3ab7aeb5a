"""Tell a project from other files, without loading any numeric code."""

import os
from pathlib import Path
from typing import BinaryIO

from segmenter.settings.jobs import PROJECT_SUFFIX

MEDIA_TYPE = b"application/x-segmenter"
_START = b"mimetype" + MEDIA_TYPE
_START_PLACE = 30
"""The archive's first member is stored, so its name and content follow a header of this length."""


def starts_as_project(file: BinaryIO) -> bool:
    file.seek(_START_PLACE)
    return file.read(len(_START)) == _START


def is_project(path: Path) -> bool:
    """A file is one by its name, or by how it starts."""
    if path.suffix.lower() == PROJECT_SUFFIX or not os.path.isfile(path):
        return path.suffix.lower() == PROJECT_SUFFIX
    try:
        with path.open("rb") as file:
            return starts_as_project(file)
    except OSError:
        return False
