"""Find the data folder, and read its pictures."""

import os
import sys
from pathlib import Path

import numpy as np
from PIL import Image

ALL = slice(None)
"""Scorers take a slice of their cases, which are sorted by file name."""


def data() -> Path:
    folder = os.environ.get("SEGMENTER_DATA")
    if not folder:
        sys.exit("Set SEGMENTER_DATA to the data folder. docs/data.md says what it holds.")
    return Path(folder).resolve()


def listed(folder: str, pattern: str = "*") -> list[Path]:
    """Return the files of a data set, sorted. Finding none is an error, since a mean of nothing is no score."""
    paths = sorted((data() / folder).glob(pattern))
    if not paths:
        raise FileNotFoundError(f"{data() / folder} holds no {pattern}. docs/data.md says where to get them.")
    return paths


def read(path: Path) -> np.ndarray:
    """Return uint8 (H, W, 3)."""
    return np.array(Image.open(path).convert("RGB"))


def read_grey(path: Path) -> np.ndarray:
    """Return uint8 (H, W)."""
    return np.array(Image.open(path).convert("L"))


def read_stored(path: Path) -> np.ndarray:
    """Return the values that a file stores, and not the colours that its palette gives them."""
    return np.array(Image.open(path))
