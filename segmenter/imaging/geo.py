"""A picture's place on the map, as the tags of GeoTIFF (OGC 19-008r4)."""

import numpy as np

SCALE, TIE_POINTS, MATRIX, KEYS = 33550, 33922, 34264, 34735
GEO_TAGS = {SCALE: "d", TIE_POINTS: "d", MATRIX: "d", KEYS: "H", 34736: "d", 34737: "s", 50844: "d"}
"""The type of each, as tifffile names it. The last three are the keys' numbers and texts, and a sensor's model."""
NO_DATA_TAG = 42113
GeoTags = tuple[tuple[int, str | tuple[float, ...]], ...]
_RASTER_TYPE_KEY, _GEOGRAPHIC_KEY, _PROJECTED_KEY = 1025, 2048, 3072
_PIXEL_IS_POINT = 2
_USER_DEFINED = 32767
_MODEL_KEY, _ANGULAR_UNIT_KEY, _LINEAR_UNIT_KEY = 1024, 2054, 3076
_GEOGRAPHIC_MODEL = 2
_DEGREES = 9102, 9122
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000.0}
"""By EPSG code: the metre, the foot, the US survey foot and the kilometre."""
_UTM_ZONES = range(32601, 32761)
WEB_MERCATOR = 3857


def _numbers(tags: GeoTags, code: int) -> np.ndarray:
    return np.array(dict(tags).get(code, ()), float)


def _keys(tags: GeoTags) -> dict[int, int]:
    """Return those whose value stands in the directory itself."""
    numbers = _numbers(tags, KEYS).astype(int)
    entries = numbers[4 : len(numbers) // 4 * 4].reshape(-1, 4).tolist()
    return {key: value for key, place, _, value in entries if not place}


def epsg_code(tags: GeoTags) -> int | None:
    keys = _keys(tags)
    code = keys.get(_PROJECTED_KEY, keys.get(_GEOGRAPHIC_KEY, 0))
    return code if 0 < code < _USER_DEFINED else None


def is_in_degrees(tags: GeoTags) -> bool:
    keys = _keys(tags)
    is_unprojected = _GEOGRAPHIC_KEY in keys and not keys.keys() & {_MODEL_KEY, _PROJECTED_KEY}
    is_geographic = keys.get(_MODEL_KEY) == _GEOGRAPHIC_MODEL or is_unprojected
    return is_geographic and keys.get(_ANGULAR_UNIT_KEY, _DEGREES[0]) in _DEGREES


def metres_per_unit(tags: GeoTags) -> float | None:
    """Return the length of a projected map's unit, if the tags tell it."""
    return 1.0 if epsg_code(tags) in _UTM_ZONES else _METRES.get(_keys(tags).get(_LINEAR_UNIT_KEY, 0))


def to_map(tags: GeoTags) -> np.ndarray | None:
    """Return the matrix (2, 3) that takes (x, y, 1) of a pixel's top left corner to the map, if the tags give one."""
    matrix, scale, ties = (_numbers(tags, code) for code in (MATRIX, SCALE, TIE_POINTS))
    ties = ties[: len(ties) // 6 * 6].reshape(-1, 6)
    if not all(np.isfinite(numbers).all() for numbers in (matrix, scale, ties)):
        return None
    if len(matrix) == 16:
        affine = matrix.reshape(4, 4)[:2, [0, 1, 3]]
    elif len(scale) >= 2 and len(ties):
        steps = np.diag([scale[0], -scale[1]])
        affine = np.column_stack([steps, ties[0, 3:5] - steps @ ties[0, :2]])
    elif len(ties) >= 3:
        affine = np.linalg.lstsq(np.column_stack([ties[:, :2], np.ones(len(ties))]), ties[:, 3:5])[0].T
    else:
        return None
    if _keys(tags).get(_RASTER_TYPE_KEY) == _PIXEL_IS_POINT:
        affine[:, 2] -= affine[:, :2].sum(axis=1) / 2
    return affine
