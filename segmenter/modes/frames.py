"""Check the frames and the box that a caller passes for tracking, and read a few of their pixels."""

import operator
import os
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from segmenter.errors import SegmenterError
from segmenter.modes.checks import numbers
from segmenter.runtime import progress

_BRIGHTEST_FLOAT = 1.5
"""Resampling may overshoot 1 a little. Far more than that means another scale."""


def _checked_frame(given: ArrayLike, name: str) -> np.ndarray:
    """Return (H, W, channels), without copying an array."""
    try:
        frame = np.asarray(given)
    except (TypeError, ValueError):
        raise SegmenterError(f"{name} must be real numbers, in rows of one length.") from None
    if frame.dtype.kind not in "uif":
        raise SegmenterError(f"{name} holds no pixels. Pass arrays of numbers, such as load_image(path).rgb.")
    if frame.ndim not in (2, 3) or frame.shape[2:] not in ((), (1,), (3,), (4,)) or not frame.size:
        raise SegmenterError(f"{name} has shape {frame.shape}. Pass several frames, each (H, W) or (H, W, 3).")
    if frame.dtype.kind == "f" and not (frame.min() >= 1 - _BRIGHTEST_FLOAT and frame.max() <= _BRIGHTEST_FLOAT):
        raise SegmenterError(f"{name} holds NaN, or floats far from 0 to 1. Replace or scale them, or pass uint8.")
    if frame.dtype.kind != "f" and frame.dtype not in (np.uint8, np.uint16):
        if frame.min() < 0 or frame.max() > 255:
            raise SegmenterError(f"{name} is {frame.dtype}, with values beyond 0 to 255. Pass uint8 or uint16.")
        frame = frame.astype(np.uint8)
    return np.atleast_3d(frame)


def checked_frames(frames: Iterable[ArrayLike]) -> Iterator[np.ndarray]:
    """Yield at least one frame. Each is checked as it comes, so a long clip is never held whole."""
    if isinstance(frames, str | bytes | os.PathLike) or not np.iterable(frames):
        raise SegmenterError(
            f"frames is a {type(frames).__name__}. Read the clip first, and pass its frames as arrays."
        )
    expected, size = operator.length_hint(frames), None
    for index, given in enumerate(frames):
        frame = _checked_frame(given, f"Frame {index}")
        size = size or frame.shape[1::-1]
        if frame.shape[1::-1] != size:
            sizes = f"{frame.shape[1]} x {len(frame)}, but the first is {size[0]} x {size[1]}"
            raise SegmenterError(f"Frame {index} is {sizes}. Pass frames of one size.")
        progress.report(index / expected if expected else 0)
        yield frame
    if not size:
        raise SegmenterError("frames is empty. Pass at least one frame.")


def checked_box(box: ArrayLike, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the centre and the half sides of the box's part within a frame of this width and height."""
    values = numbers(box, "box")
    if values.shape != (4,):
        raise SegmenterError(f"box has shape {values.shape}. Pass four numbers: left, top, width and height.")
    corner, sides = values.reshape(2, 2)
    if sides.min() < 1:
        raise SegmenterError(f"box is {sides[0]:g} x {sides[1]:g}. Pass a width and a height of at least 1 pixel.")
    with np.errstate(over="ignore"):
        low, high = np.maximum(corner, 0), np.minimum(corner + sides, size)
    if (high <= low).any():
        raise SegmenterError(f"box lies outside the frame of {size[0]} x {size[1]}. Pass left, top, width and height.")
    return (low + high) / 2, (high - low) / 2


def sampled(frame: np.ndarray, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Return uint8 (rows, columns, at least 3). A place beyond the frame takes the pixel at its edge."""
    pixels = frame[np.minimum(np.maximum(rows, 0), len(frame) - 1)].take(columns, axis=1, mode="clip")
    if pixels.dtype.kind == "f":
        pixels = (pixels.clip(0, 1) * 255).round().astype(np.uint8)
    elif pixels.dtype == np.uint16:
        pixels = (pixels >> 8).astype(np.uint8)
    return pixels.repeat(3, axis=2) if pixels.shape[2] == 1 else np.ascontiguousarray(pixels)
