"""Segments as GeoJSON polygons: in the coordinates of a georeferenced picture, and otherwise in pixels."""

import itertools
import json
import math
import operator
from typing import Any

import numpy as np

from segmenter.export.segments import Segments
from segmenter.export.tables import segment_rows
from segmenter.imaging.geo import epsg_code, to_map
from segmenter.imaging.geo_systems import system_name
from segmenter.runtime import progress
from segmenter.tracing.polygons import polygons

PIXEL_DIGITS = 6
"""Coordinates on the map keep so many decimal digits of a pixel."""
LONGITUDE_AND_LATITUDE = 4326
"""GeoJSON's own system, which needs no naming."""


def _placed(ring: np.ndarray, affine: np.ndarray | None) -> list[Any]:
    """Close a ring. RFC 7946 wants outer ones to have a positive area, so a map that mirrors turns them around."""
    ring = np.vstack([ring, ring[:1]])
    if affine is None:
        return ring.tolist()
    (a, b, _), (c, d, _) = affine
    digits = PIXEL_DIGITS - math.floor(math.log10(max(abs(a), abs(b), 1e-30)))
    points = (ring[:, :1] * affine[:, 0] + ring[:, 1:] * affine[:, 1] + affine[:, 2]).round(digits)
    return (points if a * d > b * c else points[::-1]).tolist()


def geojson(segments: Segments) -> bytes:
    affine = to_map(segments.picture.geo)
    system = system_name(segments.picture.geo)
    head: dict[str, Any] = {"type": "FeatureCollection", "generator": "Segmenter"}
    if affine is not None and system and epsg_code(segments.picture.geo) != LONGITUDE_AND_LATITUDE:
        head["crs"] = {"type": "name", "properties": {"name": system}}
    rows, features = segment_rows(segments), []
    for place, own in itertools.groupby(polygons(segments.index), operator.itemgetter(0)):
        progress.report(place / segments.count)
        shapes = [[_placed(ring, affine) for ring in rings] for _, rings in own]
        geometry = {"type": "Polygon", "coordinates": shapes[0]}
        geometry = geometry if len(shapes) == 1 else {"type": "MultiPolygon", "coordinates": shapes}
        feature = {"type": "Feature", "properties": rows[place - 1], "geometry": geometry}
        features.append(json.dumps(feature, separators=(",", ":")))
    lines = ",\n".join(features)
    return f'{json.dumps(head)[:-1]}, "features": [\n{lines}\n]}}\n'.encode()
