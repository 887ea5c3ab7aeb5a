"""Name a GeoTIFF's coordinate system so that GDAL reads it: by its EPSG code, or else in well-known text (WKT 1)."""

import math
import re
from typing import NamedTuple

from segmenter.imaging import geo
from segmenter.imaging.geo import GeoTags, Key
from segmenter.imaging.geo_projections import projection_of

UNNAMED_SYSTEM = (
    "lies on a map whose coordinate system GeoJSON polygons cannot name, so a GIS will read them as degrees. "
    "If you export them, assign the image's system to them there."
)
_METRE, _GREENWICH = 9001, 8901
_DATUM_OFFSET = 2000
"""From the code of a geographic system to that of its datum, for those in `_CLASSIC_SYSTEMS`."""
_CLASSIC_SYSTEMS, _OTHER_MERIDIANS = range(4120, 4800), range(4800, 4905)
_ESRI_TEXT = re.compile(r"ESRI PE String = ((?:PROJCS|GEOGCS)\[.*\])")
"""GDAL and ArcGIS cite a whole system this way if GeoTIFF has no keys for it."""
_SHIFT_LENGTHS = 3, 7


class _Ellipsoid(NamedTuple):
    radius: float
    inverse_flattening: float
    """0 for a sphere."""


_WGS84, _GRS80, _CLARKE_1866 = 7030, 7019, 7008
_ELLIPSOIDS = {
    7001: _Ellipsoid(6377563.396, 299.3249646),  # Airy
    7004: _Ellipsoid(6377397.155, 299.1528128),  # Bessel
    _CLARKE_1866: _Ellipsoid(6378206.4, 294.978698213898),
    _GRS80: _Ellipsoid(6378137.0, 298.257222101),
    7022: _Ellipsoid(6378388.0, 297.0),  # International
    7024: _Ellipsoid(6378245.0, 298.3),  # Krassowsky
    _WGS84: _Ellipsoid(6378137.0, 298.257223563),
}
_COMMON_DATUMS = {
    6258: ("European_Terrestrial_Reference_System_1989", _GRS80),
    6267: ("North_American_Datum_1927", _CLARKE_1866),
    6269: ("North_American_Datum_1983", _GRS80),
    6283: ("Geocentric_Datum_of_Australia_1994", _GRS80),
    6326: ("WGS_1984", _WGS84),
}
"""With their ellipsoids. GDAL always states the axes, but other writers give only a code."""


def _node(kind: str, name: str, *parts: object) -> str:
    return f'{kind}["{name}"{"".join(f",{part}" for part in parts if part is not None)}]'


def _authority(code: int | None) -> str | None:
    return _node("AUTHORITY", "EPSG", f'"{code}"') if code else None


def _ellipsoid(tags: GeoTags, usual: int) -> _Ellipsoid | None:
    codes = geo.key_codes(tags)
    numbers = {key: values[0] for key, values in geo.key_numbers(tags).items()}
    radius = numbers.get(Key.SEMI_MAJOR_AXIS, 0)
    if radius <= 0 or codes.get(Key.AXIS_UNIT, _METRE) != _METRE:
        return _ELLIPSOIDS.get(geo.registered(codes.get(Key.ELLIPSOID)) or usual)
    bulge = radius - numbers.get(Key.SEMI_MINOR_AXIS, radius)
    return _Ellipsoid(radius, numbers.get(Key.INVERSE_FLATTENING, radius / bulge if bulge else 0.0))


def _prime_longitude(tags: GeoTags) -> float | None:
    codes, numbers = geo.key_codes(tags), geo.key_numbers(tags)
    if Key.PRIME_LONGITUDE in numbers:
        return numbers[Key.PRIME_LONGITUDE][0]
    is_greenwich = codes.get(Key.PRIME_MERIDIAN, _GREENWICH) == _GREENWICH
    return 0.0 if is_greenwich and codes.get(Key.GEOGRAPHIC) not in _OTHER_MERIDIANS else None


def _geographic_system(tags: GeoTags) -> str | None:
    codes = geo.key_codes(tags)
    code, datum_code = geo.registered(codes.get(Key.GEOGRAPHIC)), geo.registered(codes.get(Key.DATUM))
    if code and code in _CLASSIC_SYSTEMS:
        datum_code = datum_code or code + _DATUM_OFFSET
    citation = geo.key_texts(tags).get(Key.GEOGRAPHIC_CITATION, "")
    name = re.sub(r'^GCS Name = |\|.*|"', "", citation) or "unknown"
    datum_name, usual_ellipsoid = _COMMON_DATUMS.get(datum_code or 0, (name, 0))
    ellipsoid, longitude = _ellipsoid(tags, usual_ellipsoid), _prime_longitude(tags)
    # Writers disagree on whether another angular unit also holds for a projection's parameters.
    if ellipsoid is None or longitude is None or codes.get(Key.ANGULAR_UNIT, geo.DEGREES[0]) not in geo.DEGREES:
        return None
    shift = geo.key_numbers(tags).get(Key.TO_WGS84, [])
    to_wgs84 = f"TOWGS84[{','.join(map(str, shift))}]" if len(shift) in _SHIFT_LENGTHS else None
    datum = _node("DATUM", datum_name, _node("SPHEROID", "unknown", *ellipsoid), to_wgs84, _authority(datum_code))
    meridian = _node("PRIMEM", "unknown" if longitude else "Greenwich", longitude)
    return _node("GEOGCS", name, datum, meridian, _node("UNIT", "degree", math.radians(1)), _authority(code))


def _projected_system(tags: GeoTags) -> str | None:
    base = _geographic_system(tags)
    metres = geo.metres_per_unit(tags) if Key.LINEAR_UNIT in geo.key_codes(tags) else 1.0
    if not base or not metres or not (projection := projection_of(tags, metres)):
        return None
    parameters = (_node("PARAMETER", *pair) for pair in projection.parameters.items())
    unit = _node("UNIT", "metre" if metres == 1 else "unknown", metres)
    return _node("PROJCS", "unknown", base, _node("PROJECTION", projection.method), *parameters, unit)


def system_name(tags: GeoTags) -> str | None:
    if code := geo.epsg_code(tags):
        return f"urn:ogc:def:crs:EPSG::{code}"
    if cited := _ESRI_TEXT.search("\n".join(geo.key_texts(tags).values())):
        return cited[1]
    return _geographic_system(tags) if geo.is_geographic(tags) else _projected_system(tags)


def system_notes(tags: GeoTags) -> list[str]:
    """A file may also state no system at all, as when GDAL has put it in a file beside the image."""
    return [UNNAMED_SYSTEM] if geo.to_map(tags) is not None and not system_name(tags) else []
