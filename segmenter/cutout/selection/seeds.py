"""Which superpixels the marks speak for."""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.cutout.selection.scene import Scene
from segmenter.imaging.parts import bounds
from segmenter.settings.cutouts import DROP, KEEP

BROAD_SHARE = 0.03
"""A mark over this share of the picture, or from side to side of it, is an area and not a stroke."""
FIRM_TOUCH = 10
"""A stroke speaks for a superpixel on which it has so many pixels, or this share of its own."""
FIRM_SHARE = 0.4


class Seeds(NamedTuple):
    """One kind of mark."""

    pixels: np.ndarray  # marked in each superpixel
    superpixels: np.ndarray  # bool: those that it speaks for
    pointed: np.ndarray  # bool: those of them that a click or a stroke meant, and not an area
    strokes: int  # how many clicks and strokes there are


class Marked(NamedTuple):
    keep: Seeds
    drop: Seeds
    box: np.ndarray  # left, top, right and bottom of what is not dropped, in shares of the long side

    @property
    def is_empty(self) -> bool:
        return not self.keep.pixels.any() and not self.drop.pixels.any()


def seeds_of(scene: Scene, marked: np.ndarray) -> Seeds:
    count = len(scene.areas)
    pointed = np.zeros(count, np.bool_)
    if not marked.any():
        return Seeds(np.zeros(count), pointed, pointed, 0)
    box = bounds(marked)
    _, blobs, stats, _ = cv2.connectedComponentsWithStats(marked[box].view(np.uint8))
    sizes = stats[:, cv2.CC_STAT_AREA]
    spanning = (stats[:, cv2.CC_STAT_WIDTH] == marked.shape[1]) | (stats[:, cv2.CC_STAT_HEIGHT] == marked.shape[0])
    narrow = ~spanning & (sizes <= max(BROAD_SHARE * marked.size, 1))
    narrow[0] = False
    superpixels = scene.superpixels[box][marked[box]]
    blobs = blobs[marked[box]].astype(np.int64)
    pixels = np.bincount(superpixels, minlength=count)

    pairs, touches = np.unique((blobs * count + superpixels)[narrow[blobs]], return_counts=True)
    blob, superpixel = np.divmod(pairs, count)
    firmest = np.zeros(len(sizes), np.int64)
    np.maximum.at(firmest, blob, touches)
    enough = np.minimum(np.minimum(FIRM_SHARE * sizes, FIRM_TOUCH), firmest)
    pointed[superpixel[touches >= enough[blob]]] = True
    return Seeds(pixels, pointed | (2 * pixels > scene.areas), pointed, int(narrow.sum()))


def find_seeds(scene: Scene, marks: np.ndarray) -> Marked:
    """`marks` is at the working size, where one pixel may hold both kinds: KEEP + DROP."""
    rows, columns = bounds(marks != DROP)
    box = np.array([columns.start, rows.start, columns.stop, rows.stop]) / max(marks.shape)
    return Marked(seeds_of(scene, marks & KEEP > 0), seeds_of(scene, marks & DROP > 0), box)
