"""Find the artwork within a plain mat, frame or scanner bed.

A surround is one even colour along the rim, and what it leaves has four straight sides. A plain sky lies along too few
sides, and a figure on a dark ground has no straight ones, so both stay. Colour distances are in CIELAB units.
"""

from typing import NamedTuple

import cv2
import numpy as np

from segmenter.imaging.color.cielab import image_to_lab, to_hex
from segmenter.imaging.parts import resized_nearest
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import opacity, scaled_shape, shrink
from segmenter.palette.mapping import NEUTRAL_CHROMA
from segmenter.settings.palette import percent

WORKING_SIDE = 600
MOST_LAYERS = 4
"""As in a wall, a frame, a mat and its bevel."""
LEAST_ARTWORK = 0.08
"""As a share of the picture."""
PLAIN = 6.0
LEAST_PLAIN_RIM = 0.45
"""At least that share of the rim lies within PLAIN of its commonest colour."""
SHADING = 2.0
MOST_TOLERANCE = 14.0
"""The surround's colours may differ by SHADING times what the rim's do, from PLAIN up to this."""
CORNER_SLACK = 0.015
"""How far the artwork's outline may stray from four sides, as a share of its length."""
MOST_SKEW = 0.2
"""The cosine of a corner's angle."""
LEAST_CONTACT = 0.6
"""The share of each side along which the artwork differs from the surround."""
BED_LIGHTNESS = 22.0, 80.0
"""A surround on only two or three sides must be a scanner's bed: neutral, and darker or lighter than these."""
INSET = 2
"""In working pixels: what is also left out where the artwork's edge is soft or askew."""
SHADING_QUANTILE = 0.9
"""Of the rim's distances from the plain colour, which is taken as its shading."""


class Trim(NamedTuple):
    inside: np.ndarray  # bool (H, W)
    note: str


def _eroded(region: np.ndarray, pixels: int) -> np.ndarray:
    square = np.ones((2 * pixels + 1, 2 * pixels + 1), np.uint8)
    return cv2.erode(region.view(np.uint8), square, borderType=cv2.BORDER_CONSTANT, borderValue=0) > 0


def _filled(corners: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return cv2.fillConvexPoly(np.zeros(shape[:2], np.uint8), np.rint(corners).astype(np.int32), 1) > 0


def _surround(lab: np.ndarray, region: np.ndarray, rim: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the plain area that reaches the rim, and its colour, if there is one."""
    rim_colors = lab[rim]
    _, kinds, counts = np.unique(np.rint(rim_colors / (2 * PLAIN)), axis=0, return_inverse=True, return_counts=True)
    color = np.median(rim_colors[kinds.ravel() == counts.argmax()], axis=0)
    color = np.median(rim_colors[np.linalg.norm(rim_colors - color, axis=1) < 2 * MOST_TOLERANCE], axis=0)
    gaps = np.linalg.norm(lab - color, axis=2)
    if (gaps[rim] < PLAIN).mean() < LEAST_PLAIN_RIM:
        return None
    shading = np.quantile(gaps[rim & (gaps < MOST_TOLERANCE)], SHADING_QUANTILE)
    alike = region & (gaps < np.clip(SHADING * shading, PLAIN, MOST_TOLERANCE))
    _, areas = cv2.connectedComponents(alike.view(np.uint8), connectivity=4)
    return np.isin(areas, np.unique(areas[rim & alike])), color


def _four_corners(content: np.ndarray) -> np.ndarray | None:
    """Return the corners of the content's largest part, if that has four at about right angles."""
    solid = cv2.morphologyEx(content.view(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    outlines, _ = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    if not outlines:
        return None
    hull = cv2.convexHull(max(outlines, key=cv2.contourArea))
    corners = cv2.approxPolyDP(hull, CORNER_SLACK * cv2.arcLength(hull, True), True)[:, 0].astype(float)
    if len(corners) != 4:
        return None
    sides = np.roll(corners, -1, axis=0) - corners
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    return corners if np.abs((sides * np.roll(sides, 1, axis=0)).sum(axis=1)).max() < MOST_SKEW else None


def _is_framed(corners: np.ndarray, content: np.ndarray, region: np.ndarray, color: np.ndarray) -> bool:
    """Say whether the content fills its corners and stands alone, with the surround along enough of its sides."""
    inner = _filled(corners, content.shape)
    if content[~inner].sum() > LEAST_ARTWORK * inner.sum():
        return False
    near_content = ~_eroded(~content, 1)
    interior = _eroded(region, 1)
    free_sides = 0
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        x, y = np.rint(np.linspace(start, end, WORKING_SIDE // 4)).astype(int).T
        if near_content[y, x].mean() < LEAST_CONTACT:
            return False
        free_sides += interior[y, x].mean() > LEAST_CONTACT
    is_bed = np.hypot(color[1], color[2]) < NEUTRAL_CHROMA and not BED_LIGHTNESS[0] < color[0] < BED_LIGHTNESS[1]
    return bool(free_sides == 4 or (free_sides >= 2 and is_bed))


def _peel(lab: np.ndarray, region: np.ndarray, depth: int) -> tuple[np.ndarray, np.ndarray] | None:
    """Return the corners within one surround, and that surround. Its rim is read `depth` pixels into the region."""
    region = _eroded(region, depth)
    rim = region & ~_eroded(region, 1)
    found = _surround(lab, region, rim) if rim.any() else None
    if found is None:
        return None
    surround, color = found
    content = region & ~surround
    corners = _four_corners(content)
    if corners is None or _filled(corners, lab.shape).mean() < LEAST_ARTWORK:
        return None
    return (corners, surround) if _is_framed(corners, content, region, color) else None


def find_trim(picture: Picture) -> Trim | None:
    small = shrink(picture, scaled_shape(picture.shape, WORKING_SIDE / max(picture.shape)))
    lab = image_to_lab(small.rgb)
    region = opacity(small) > 0
    corners, colors = None, []
    for layer in range(MOST_LAYERS):
        peeled = _peel(lab, region, depth=INSET if layer else 0)
        if peeled is None:
            break
        corners, surround = peeled
        colors.append(to_hex(np.median(small.rgb[surround], axis=0).astype(int)))
        region = _filled(corners, lab.shape)
    if corners is None:
        return None
    square = (np.roll(corners, 1, axis=0) == corners).any(axis=1).all()
    if small is not picture or not square:
        region = _eroded(region, INSET)
    inside = resized_nearest(region.view(np.uint8), picture.shape)
    if not np.logical_and(inside, opacity(picture)).any():
        return None
    *_, width, height = cv2.boundingRect(inside)
    note = (
        f"Left out a plain surround in {' and '.join(colors)}, {percent(1 - inside.mean())} of the picture. "
        f"The artwork is {width} x {height} pixels."
    )
    return Trim(inside > 0, note)
