"""GeoTIFF's projection methods and their parameters (OGC 19-008r4, annex C), under their names in well-known text."""

from typing import NamedTuple

from segmenter.imaging.geo import GeoTags, Key, key_codes, key_numbers


class _Source(NamedTuple):
    keys: tuple[int, ...]
    """Writers differ on which holds the parameter, so the first that is there counts."""
    default: float = 0.0


Parameters = dict[str, _Source]
_FIRST_PARALLEL, _SECOND_PARALLEL = _Source((3078,)), _Source((3079,))
_LONGITUDE, _LATITUDE = _Source((3080, 3084, 3088)), _Source((3081, 3085, 3089))
_POLE_LONGITUDE = _Source((3095, *_LONGITUDE.keys))
_OFFSETS = {"false_easting": _Source((3082, 3090, 3086)), "false_northing": _Source((3083, 3091, 3087))}
_SCALE = {"scale_factor": _Source((3092, 3093), 1.0)}
_MERIDIAN = {"central_meridian": _LONGITUDE}
_ORIGIN = {"latitude_of_origin": _LATITUDE} | _MERIDIAN
_CENTRAL_LONGITUDE = {"longitude_of_center": _LONGITUDE}
_CENTRE = {"latitude_of_center": _LATITUDE} | _CENTRAL_LONGITUDE
_PARALLEL = {"standard_parallel_1": _FIRST_PARALLEL}
_PARALLELS = _PARALLEL | {"standard_parallel_2": _SECOND_PARALLEL}
_AZIMUTH = {"azimuth": _Source((3094,))}
_OBLIQUE = _CENTRE | _AZIMUTH | {"rectified_grid_angle": _Source((3096,), 90.0)} | _SCALE
_TRANSVERSE_MERCATOR, _MERCATOR = 1, 7
_METHODS: dict[int, tuple[str, Parameters]] = {
    _TRANSVERSE_MERCATOR: ("Transverse_Mercator", _ORIGIN | _SCALE),
    3: ("Hotine_Oblique_Mercator", _OBLIQUE),
    4: ("Laborde_Oblique_Mercator", _CENTRE | _AZIMUTH | _SCALE),
    _MERCATOR: ("Mercator_1SP", _ORIGIN | _SCALE),
    8: ("Lambert_Conformal_Conic_2SP", _ORIGIN | _PARALLELS),
    9: ("Lambert_Conformal_Conic_1SP", _ORIGIN | _SCALE),
    10: ("Lambert_Azimuthal_Equal_Area", _CENTRE),
    11: ("Albers_Conic_Equal_Area", _CENTRE | _PARALLELS),
    12: ("Azimuthal_Equidistant", _CENTRE),
    13: ("Equidistant_Conic", _CENTRE | _PARALLELS),
    14: ("Stereographic", _ORIGIN | _SCALE),
    15: ("Polar_Stereographic", _ORIGIN | {"central_meridian": _POLE_LONGITUDE} | _SCALE),
    16: ("Oblique_Stereographic", _ORIGIN | _SCALE),
    17: ("Equirectangular", _ORIGIN | _PARALLEL),
    18: ("Cassini_Soldner", _ORIGIN),
    19: ("Gnomonic", _ORIGIN),
    20: ("Miller_Cylindrical", _CENTRE),
    21: ("Orthographic", _ORIGIN),
    22: ("Polyconic", _ORIGIN),
    23: ("Robinson", _CENTRAL_LONGITUDE),
    24: ("Sinusoidal", _CENTRAL_LONGITUDE),
    25: ("VanDerGrinten", _MERIDIAN),
    26: ("New_Zealand_Map_Grid", _ORIGIN),
    27: ("Transverse_Mercator_South_Orientated", _ORIGIN | _SCALE),
    28: ("Cylindrical_Equal_Area", _MERIDIAN | _PARALLEL),
    9815: ("Hotine_Oblique_Mercator_Azimuth_Center", _OBLIQUE),
}
_SECANT_MERCATOR = "Mercator_2SP", _MERIDIAN | _PARALLEL
_UTM_NORTH, _UTM_SOUTH = range(16001, 16061), range(16101, 16161)
"""EPSG's codes for the zones as projections, on any datum."""
_UTM_SCALE, _UTM_EASTING, _UTM_SOUTHERN_NORTHING = 0.9996, 5e5, 1e7


class Projection(NamedTuple):
    method: str
    parameters: dict[str, float]
    """In degrees, and in the map's unit."""


def _utm(code: int, metres: float) -> Projection:
    parameters = {
        "latitude_of_origin": 0.0,
        "central_meridian": 6.0 * (code % 100) - 183,
        "scale_factor": _UTM_SCALE,
        "false_easting": _UTM_EASTING / metres,
        "false_northing": _UTM_SOUTHERN_NORTHING / metres if code in _UTM_SOUTH else 0.0,
    }
    return Projection(_METHODS[_TRANSVERSE_MERCATOR][0], parameters)


def projection_of(tags: GeoTags, metres: float) -> Projection | None:
    """`metres` is the length of the map's unit."""
    codes, numbers = key_codes(tags), key_numbers(tags)
    method, code = codes.get(Key.METHOD, 0), codes.get(Key.PROJECTION, 0)
    if method not in _METHODS:
        return _utm(code, metres) if code in _UTM_NORTH or code in _UTM_SOUTH else None
    is_secant = method == _MERCATOR and _FIRST_PARALLEL.keys[0] in numbers
    name, sources = _SECANT_MERCATOR if is_secant else _METHODS[method]

    def value(source: _Source) -> float:
        return next((numbers[key][0] for key in source.keys if key in numbers), source.default)

    return Projection(name, {parameter: value(source) for parameter, source in (sources | _OFFSETS).items()})
