"""A picture's place on the map, as the tags of GeoTIFF (OGC 19-008r4)."""

from enum import IntEnum

import numpy as np

SCALE, TIE_POINTS, MATRIX, KEYS, _KEY_NUMBERS, _KEY_TEXTS = 33550, 33922, 34264, 34735, 34736, 34737
GEO_TAGS = {SCALE: "d", TIE_POINTS: "d", MATRIX: "d", KEYS: "H", _KEY_NUMBERS: "d", _KEY_TEXTS: "s", 50844: "d"}
"""The type of each, as tifffile names it. The last is a sensor's model."""
NO_DATA_TAG = 42113
GeoTags = tuple[tuple[int, str | tuple[float, ...]], ...]
_PIXEL_IS_POINT = 2
_USER_DEFINED = 32767
_GEOGRAPHIC_MODEL = 2
DEGREES = 9102, 9122
_METRES = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937, 9036: 1000.0}
"""By EPSG code: the metre, the foot, the US survey foot and the kilometre."""
_UTM_ZONES = range(32601, 32761)
WEB_MERCATOR = 3857


class Key(IntEnum):
    MODEL = 1024
    RASTER_TYPE = 1025
    GEOGRAPHIC = 2048
    GEOGRAPHIC_CITATION = 2049
    DATUM = 2050
    PRIME_MERIDIAN = 2051
    AXIS_UNIT = 2052
    ANGULAR_UNIT = 2054
    ELLIPSOID = 2056
    SEMI_MAJOR_AXIS = 2057
    SEMI_MINOR_AXIS = 2058
    INVERSE_FLATTENING = 2059
    PRIME_LONGITUDE = 2061
    TO_WGS84 = 2062
    PROJECTED = 3072
    PROJECTION = 3074
    METHOD = 3075
    LINEAR_UNIT = 3076
    LINEAR_UNIT_SIZE = 3077


def _numbers(tags: GeoTags, code: int) -> np.ndarray:
    return np.array(dict(tags).get(code, ()), float)


def _entries(tags: GeoTags) -> list[list[int]]:
    """Return each key with the tag that holds its values, their count, and their offset or else the value itself."""
    numbers = _numbers(tags, KEYS).astype(int)
    return numbers[4 : len(numbers) // 4 * 4].reshape(-1, 4).tolist()


def key_codes(tags: GeoTags) -> dict[int, int]:
    """Return the keys whose value stands in the directory itself."""
    return {key: value for key, place, _, value in _entries(tags) if not place}


def key_numbers(tags: GeoTags) -> dict[int, list[float]]:
    numbers = _numbers(tags, _KEY_NUMBERS).tolist()
    found = {key: numbers[start:][:count] for key, place, count, start in _entries(tags) if place == _KEY_NUMBERS}
    return {key: values for key, values in found.items() if values}


def key_texts(tags: GeoTags) -> dict[int, str]:
    texts = str(dict(tags).get(_KEY_TEXTS, ""))
    return {
        key: texts[start:][:count].rstrip("|") for key, place, count, start in _entries(tags) if place == _KEY_TEXTS
    }


def registered(code: int | None) -> int | None:
    """Return a key's value if it is an EPSG code."""
    return code if code and 0 < code < _USER_DEFINED else None


def is_geographic(tags: GeoTags) -> bool:
    keys = key_codes(tags)
    is_unprojected = Key.GEOGRAPHIC in keys and not keys.keys() & {Key.MODEL, Key.PROJECTED, Key.PROJECTION, Key.METHOD}
    return keys.get(Key.MODEL) == _GEOGRAPHIC_MODEL or is_unprojected


def epsg_code(tags: GeoTags) -> int | None:
    """The geographic system that a projection starts from is not that of the coordinates."""
    keys = key_codes(tags)
    return registered(keys.get(Key.PROJECTED)) or (
        registered(keys.get(Key.GEOGRAPHIC)) if is_geographic(tags) else None
    )


def is_in_degrees(tags: GeoTags) -> bool:
    return is_geographic(tags) and key_codes(tags).get(Key.ANGULAR_UNIT, DEGREES[0]) in DEGREES


def metres_per_unit(tags: GeoTags) -> float | None:
    """Return the length of a projected map's unit, if the tags tell it."""
    if epsg_code(tags) in _UTM_ZONES:
        return 1.0
    unit = key_codes(tags).get(Key.LINEAR_UNIT, 0)
    return key_numbers(tags).get(Key.LINEAR_UNIT_SIZE, [None])[0] if unit == _USER_DEFINED else _METRES.get(unit)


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
    if key_codes(tags).get(Key.RASTER_TYPE) == _PIXEL_IS_POINT:
        affine[:, 2] -= affine[:, :2].sum(axis=1) / 2
    return affine
