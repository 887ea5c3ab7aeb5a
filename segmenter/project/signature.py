"""Tell a project from other files, without loading any numeric code."""

import os
from pathlib import Path
from typing import BinaryIO

from segmenter.imaging.reading.formats import HEAD_BYTES, PROJECT, recognise
from segmenter.settings.jobs import PROJECT_SUFFIX


def starts_as_project(file: BinaryIO) -> bool:
    file.seek(0)
    return recognise(file.read(HEAD_BYTES)) == PROJECT


def is_project(path: Path) -> bool:
    """A file is one by its name, or by how it starts."""
    if path.suffix.lower() == PROJECT_SUFFIX or not os.path.isfile(path):
        return path.suffix.lower() == PROJECT_SUFFIX
    try:
        with path.open("rb") as file:
            return starts_as_project(file)
    except OSError:
        return False
