"""Carry alpha from a small copy of a picture up to its full size, fitting it to the colours at each step."""

import numpy as np

from segmenter.cutout.marks import shrink_marks
from segmenter.cutout.matting.border import fit_alpha
from segmenter.cutout.matting.tiles import Tile, for_tiles
from segmenter.imaging.parts import part_of, resized
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import filled
from segmenter.settings.cutouts import DROP, KEEP

PULL, STEPS = 0.01, 24
"""See `closed_form.solve`."""


def _step_up(alpha: np.ndarray, picture: Picture, marks: np.ndarray) -> np.ndarray:
    guess = resized(alpha, picture.shape)
    fitted = guess.copy()

    def work(tile: Tile) -> None:
        part = guess[tile.wide]
        if part.any() and part.min() < 255:
            rgb = filled(part_of(picture, tile.wide))
            found = fit_alpha(rgb, part * np.float32(1 / 255), marks[tile.wide], PULL, STEPS)
            fitted[tile.own] = found[tile.inner]
        elif marks[tile.own].any():
            fitted[tile.own][marks[tile.own] == KEEP] = 255
            fitted[tile.own][marks[tile.own] == DROP] = 0

    for_tiles(work, picture.shape)
    return fitted


def enlarge_alpha(alpha: np.ndarray, levels: list[Picture], marks: np.ndarray) -> np.ndarray:
    """`alpha` is uint8, at the size of the first of `levels`. `marks` are at the size of the last."""
    for level in levels[1:]:
        alpha = _step_up(alpha, level, shrink_marks(marks, level.shape))
    return alpha
