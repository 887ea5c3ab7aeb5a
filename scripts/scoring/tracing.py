"""Score a tracer on artwork whose vector original is known.

Each original is rendered small, with smooth edges, like a logo that someone sends. The trace and the original are then
rendered four times as large, and compared over grey.
"""

import gzip
import io
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import resvg_py
from PIL import Image

from scoring.files import listed

SMALL, LARGE = 256, 1024
"""Widths, in pixels."""
WRONG = 32
"""A pixel is wrong if a channel is off by more than this."""
JPEG_QUALITY = 85

Trace = Callable[[Path], str]
"""From the file of a picture to the text of an SVG."""


class Traced(NamedTuple):
    """Each field has a value for each original."""

    wrong: np.ndarray  # percent of the pixels
    sizes: np.ndarray  # as a ratio to the original's, after gzip, so that the spelling of numbers matters little


def _render(svg: str, width: int) -> Image.Image:
    return Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg, width=width)))).convert("RGBA")


def _over(color: str, image: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", image.size, color), image)


def _percent_wrong(found: Image.Image, wanted: Image.Image) -> float:
    one, other = (np.array(_over("#808080", image))[..., :3].astype(int) for image in (found, wanted))
    return 100 * (abs(one - other).max(axis=2) > WRONG).mean()


def scores(trace: Trace, jpeg: bool = False) -> Traced:
    """The tracer gets each picture as a PNG with transparency, or else as a JPEG on white."""
    wrong, sizes = [], []
    with tempfile.TemporaryDirectory() as folder:
        for path in listed("vectors", "*.svg"):
            original = path.read_text("utf-8")
            small, wanted = _render(original, SMALL), _render(original, LARGE)
            if jpeg:
                small, wanted = _over("white", small).convert("RGB"), _over("white", wanted)
            sent = Path(folder, f"{path.stem}.{'jpg' if jpeg else 'png'}")
            small.save(sent, quality=JPEG_QUALITY)
            traced = trace(sent)
            wrong.append(_percent_wrong(_render(traced, LARGE).resize(wanted.size), wanted))
            sizes.append(len(gzip.compress(traced.encode())) / len(gzip.compress(original.encode())))
    return Traced(np.array(wrong), np.array(sizes))
