"""Restrict a picture to a mask, a rectangle, its subject, or what lies within its mat."""

import numbers
from typing import NamedTuple, Protocol

import numpy as np

from segmenter.errors import SegmenterError, SettingError
from segmenter.imaging.parts import Box, part_of
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity
from segmenter.palette.trimming import find_trim

Rectangle = tuple[int, int, int, int]
"""Left, top, width and height, in pixels."""


def _box(rect: Rectangle, shape: tuple[int, int]) -> Box:
    if np.shape(rect) != (4,) or not all(isinstance(number, numbers.Integral) for number in rect):
        raise SettingError(f"rect must be four whole numbers: left, top, width and height, not {rect!r:.40}.")
    left, top, width, height = rect
    if min(left, top) < 0 or min(width, height) < 1 or left + width > shape[1] or top + height > shape[0]:
        raise SettingError(
            f"rect {left},{top},{width},{height} does not lie within the {shape[1]} x {shape[0]} image. "
            "Give left, top, width and height in pixels."
        )
    return np.s_[top : top + height, left : left + width]


class Part(NamedTuple):
    picture: Picture  # the rectangle's pixels, transparent where they do not count
    box: Box  # where those lie
    notes: tuple[str, ...]


class SubjectPixels(NamedTuple):
    covered: np.ndarray  # bool (H, W): all of a picture's subject
    unmixed: np.ndarray  # bool (H, W): those of them that hold none of the ground's colour
    notes: tuple[str, ...]


class SubjectFinder(Protocol):
    """The cut-out's code lies above this layer, which is handed one of these."""

    def find(self, picture: Picture) -> SubjectPixels: ...

    def covered(self, picture: Picture) -> np.ndarray:
        """Return `find(picture).covered`, at once if that picture was the last."""


def _masked(picture: Picture, mask: np.ndarray) -> Picture:
    if np.shape(mask) != picture.shape:
        raise SegmenterError(f"The mask has shape {np.shape(mask)}, the image {picture.shape}. Pass an array like it.")
    return Picture(picture.rgb, opacity(picture) * (np.asarray(mask) != 0))


def within_subject(
    picture: Picture, subject: np.ndarray, mask: np.ndarray | None, rect: Rectangle | None
) -> np.ndarray:
    """Return the pixels of the subject that the mask leaves."""
    shared = subject if mask is None else subject & (opacity(_masked(picture, mask)) > 0)
    if not (shared if rect is None else shared[_box(rect, picture.shape)]).any():
        raise SegmenterError(
            f"The mask or rectangle holds none of the subject of {picture.path or 'the image'}. "
            "Choose another part, or do not ask for the subject."
        )
    return shared


def select(picture: Picture, mask: np.ndarray | None, rect: Rectangle | None, trim: bool = False) -> Part:
    """`trim` looks for a surround within what the mask and the rectangle leave."""
    box = np.s_[:, :] if rect is None else _box(rect, picture.shape)
    picture = picture if mask is None else _masked(picture, mask)
    part = part_of(picture, box)
    if part.alpha is not None and not part.alpha.any():
        raise SegmenterError("The mask or rectangle holds no visible pixel. Choose another part of the image.")
    if trim and (found := find_trim(part)):
        return Part(_masked(part, found.inside), box, (found.note,))
    return Part(part, box, ())
