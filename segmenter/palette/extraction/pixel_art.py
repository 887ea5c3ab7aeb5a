"""Recognise a picture whose pixels are meant to be seen as squares."""

import math

import numpy as np

from segmenter.imaging.color.cielab import pack
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity
from segmenter.palette.extraction.inks import LARGEST_SPRITE, MANY_MIXES, are_smoothed, flag_samples
from segmenter.palette.extraction.sampling import take_samples, tally_every_pixel

SURELY_A_SPRITE = 128
LONE_PIXELS = 4
"""Hard-edged art up to that many pixels long is pixel art. Up to LARGEST_SPRITE it is if it has been enlarged in
blocks, or if so many pixels differ from all four neighbours. Otherwise it is a drawing with jagged edges."""


def _block_side(values: np.ndarray) -> int:
    columns = np.flatnonzero((values[:, 1:] != values[:, :-1]).any(axis=0))
    rows = np.flatnonzero((values[1:] != values[:-1]).any(axis=1))
    return math.gcd(*np.diff(columns).tolist(), *np.diff(rows).tolist())


def _lone_pixels(values: np.ndarray) -> int:
    middle = values[1:-1, 1:-1]
    neighbours = values[:-2, 1:-1], values[2:, 1:-1], values[1:-1, :-2], values[1:-1, 2:]
    return int(np.logical_and.reduce([middle != one for one in neighbours]).sum())


def is_pixel_art(picture: Picture) -> bool:
    tally = tally_every_pixel(picture)
    if tally is None or (picture.alpha is not None and len(np.unique(picture.alpha)) >= MANY_MIXES):
        return False
    values = np.where(opacity(picture) > 0, pack(picture.rgb), -1)
    if _block_side(values) > 1:
        return True
    if max(picture.shape) > LARGEST_SPRITE or are_smoothed(flag_samples(picture, take_samples(picture), tally)):
        return False
    return max(picture.shape) <= SURELY_A_SPRITE or _lone_pixels(values) >= LONE_PIXELS
