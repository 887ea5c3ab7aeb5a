"""Which pixels of a picture show its subject's own colours, for a palette."""

import hashlib
import zlib

import cv2
import numpy as np

from segmenter.cutout.cutting import NO_CLEAR_SUBJECT, CutOut, cut_subject, subject_notes
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity
from segmenter.palette.selection import SubjectPixels

MOST_GROUND = 5
"""Of 255: a pixel that holds more of the ground than this is mixed."""
PIXELS_PER_RIM = 1000
"""Blur and JPEG carry the ground's colour past the soft edge, by a pixel for so many along the picture's long side."""
SMALLEST_WITH_RIM = 160
"""In pixels along the long side. A smaller picture may be pixel art, whose outline is one pixel wide."""
LEAST_UNMIXED = 0.25
"""A thin thing is nearly all edge. It keeps its edge if less than this share of it would be left."""


def _unmixed(picture: Picture, cut: CutOut) -> np.ndarray:
    """The picture's own transparency mixes in no ground, so an edge against that stays."""
    mixed = (cv2.subtract(opacity(picture), cut.alpha) > MOST_GROUND).view(np.uint8)
    long_side = max(picture.shape)
    rim = max(1, round(long_side / PIXELS_PER_RIM)) if long_side >= SMALLEST_WITH_RIM else 0
    enough = LEAST_UNMIXED * np.count_nonzero(cut.mask)
    for reach in (rim, 0):
        inner = cut.mask & (cv2.dilate(mixed, np.ones((2 * reach + 1,) * 2, np.uint8)) == 0)
        if np.count_nonzero(inner) >= enough:
            return inner
    return cut.mask


def subject_pixels(picture: Picture, cut: CutOut) -> SubjectPixels:
    """`cut` is the picture's subject. If that is empty, the whole picture stands in, with a note."""
    if not cut.mask.any():
        everything = np.ones(picture.shape, bool)
        return SubjectPixels(everything, everything, (NO_CLEAR_SUBJECT,))
    return SubjectPixels(cut.mask, _unmixed(picture, cut), subject_notes(cut.doubt))


def _digest(picture: Picture) -> bytes:
    digest = hashlib.sha256(repr(picture.shape).encode())
    digest.update(np.ascontiguousarray(picture.rgb).data)
    if picture.alpha is not None:
        digest.update(np.ascontiguousarray(picture.alpha).data)
    return digest.digest()


class DeepSubjectFinder:
    """A palette keeps its finder, so that mapping the same picture to it does not cut the subject out again."""

    def __init__(self) -> None:
        self._last = b"", b""
        """A picture's digest and its subject's mask. That is compressed, since a caller may keep many palettes."""

    def find(self, picture: Picture) -> SubjectPixels:
        subject = subject_pixels(picture, cut_subject(picture))
        self._last = _digest(picture), zlib.compress(np.packbits(subject.covered).data)
        return subject

    def covered(self, picture: Picture) -> np.ndarray:
        digest, packed = self._last
        if digest != _digest(picture):
            return self.find(picture).covered
        height, width = picture.shape
        bits = np.frombuffer(zlib.decompress(packed), np.uint8)
        return np.unpackbits(bits, count=height * width).view(bool).reshape(height, width)
