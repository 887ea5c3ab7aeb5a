"""How large a picture's pixels are in the world: by the user's scale, by its place on the map, or by its resolution."""

import math
from typing import NamedTuple

import numpy as np

from segmenter.imaging import geo
from segmenter.imaging.picture import Picture
from segmenter.settings.measuring import FINEST_SCAN_DPI, METRES, PIXELS, Scale

GIVEN, FROM_MAP, FROM_DPI, NO_SCALE = "given", "map", "dpi", "none"
MAP_UNITS = "map units"
SQUARE_WITHIN = 0.01
"""Pixels count as square if they are stretched by less than this share."""
MOST_LATITUDES = 1.0
"""In degrees. Over a wider span, the pixels of a map in degrees or in Web Mercator differ too much for one size."""
_EQUATOR_RADIUS, _SQUARED_ECCENTRICITY = 6_378_137.0, 0.00669438
"""Of WGS 84, in metres."""


class PixelSize(NamedTuple):
    steps: np.ndarray
    """(2, 2): its columns are a pixel's step to the right and its step down, in `unit`."""
    unit: str
    source: str
    """Where it came from, in words for a table."""

    @property
    def area(self) -> float:
        (a, b), (c, d) = self.steps.tolist()
        return abs(a * d - b * c)

    @property
    def side(self) -> float:
        """That of a square with the pixel's area."""
        return math.sqrt(self.area)

    @property
    def is_square(self) -> bool:
        longest, shortest = np.linalg.svd(self.steps, compute_uv=False)
        return bool(longest <= (1 + SQUARE_WITHIN) * shortest)

    @property
    def area_unit(self) -> str:
        return self.unit if self.unit == PIXELS else f"{self.unit}²"


_UNKNOWN = PixelSize(np.eye(2), PIXELS, NO_SCALE)


def _metres_per_radian(latitude: float) -> np.ndarray:
    """Return those of longitude and of latitude, from the ellipsoid's two radii of curvature."""
    flattened = 1 - _SQUARED_ECCENTRICITY * math.sin(latitude) ** 2
    across = _EQUATOR_RADIUS / math.sqrt(flattened)
    return np.array([[across * math.cos(latitude)], [across * (1 - _SQUARED_ECCENTRICITY) / flattened]])


def _on_globe(radians: np.ndarray, latitudes: np.ndarray) -> PixelSize:
    """`radians` are a pixel's steps in longitude and latitude, and `latitudes` are those of the picture's corners."""
    if np.ptp(latitudes) > math.radians(MOST_LATITUDES) or np.abs(latitudes).max() > math.pi / 2:
        return _UNKNOWN._replace(source=f"{NO_SCALE}: the map's pixels differ in size")
    return PixelSize(radians * _metres_per_radian(latitudes.mean()), "m", FROM_MAP)


def _on_map(picture: Picture, affine: np.ndarray) -> PixelSize:
    height, width = picture.shape
    steps = affine[:, :2]
    northings = affine[1] @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]]
    if geo.is_in_degrees(picture.geo):
        return _on_globe(np.radians(steps), np.radians(northings))
    if geo.epsg_code(picture.geo) == geo.WEB_MERCATOR:  # Its metres are true only at the equator.
        latitudes = 2 * np.arctan(np.tanh(northings / (2 * _EQUATOR_RADIUS)))
        return _on_globe(steps / _EQUATOR_RADIUS * [[1], [math.cos(latitudes.mean())]], latitudes)
    metres = geo.metres_per_unit(picture.geo)
    return PixelSize(steps * metres, "m", FROM_MAP) if metres else PixelSize(steps, MAP_UNITS, FROM_MAP)


def _by_resolution(dpi: tuple[float, float]) -> PixelSize:
    unit = "µm" if max(dpi) > FINEST_SCAN_DPI else "mm"
    stated = " x ".join(f"{one:.10g}" for one in dict.fromkeys(dpi))
    return PixelSize(np.diag(METRES["in"] / METRES[unit] / np.array(dpi)), unit, f"{stated} {FROM_DPI}")


def true_aspect(picture: Picture) -> float:
    """Return the picture's width over its height on paper. A fax's pixels, for one, are not square."""
    height, width = picture.shape
    across, down = picture.dpi or (1.0, 1.0)
    return width / height * (down / across)


def pixel_size(picture: Picture, scale: Scale | None = None) -> PixelSize:
    if scale:
        return PixelSize(scale.length * np.eye(2), scale.unit, GIVEN)
    if (affine := geo.to_map(picture.geo)) is not None:
        size = _on_map(picture, affine)
        return size if 0 < size.area < math.inf else _UNKNOWN
    return _by_resolution(picture.dpi) if picture.dpi else _UNKNOWN
