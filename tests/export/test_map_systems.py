"""GeoJSON names a coordinate system that has no EPSG code, or the user is told that it cannot."""

import json

import numpy as np
import pytest
import rasterio
import tifffile
from rasterio.warp import transform

import segmenter
from segmenter.imaging.geo import KEYS, SCALE, TIE_POINTS
from tests.support.files import COLORS

PROJECTIONS = [
    "tmerc +lat_0={lat} +k=0.9993",
    "tmerc +axis=wsu",
    "omerc +lat_0={lat} +lonc={lon} +alpha=40 +gamma=35 +k=0.9998",
    "omerc +no_uoff +lat_0={lat} +lonc={lon} +alpha=40 +gamma=35 +k=0.9998",
    "labrd +lat_0={lat} +azi=18 +k=0.9995",
    "merc +k=0.99",
    "merc +lat_ts={lat}",
    "lcc +lat_0={lat} +lat_1=30 +lat_2=55",
    "lcc +lat_0={lat} +lat_1={lat} +k_0=0.999",
    *(f"{name} +lat_0={{lat}} +lat_1=30 +lat_2=55" for name in ("aea", "eqdc")),
    *(f"{name} +lat_0={{lat}}" for name in ("laea", "aeqd", "cass", "gnom", "ortho", "poly")),
    *(f"{name} +lat_0={{lat}} +k=0.999" for name in ("stere", "sterea")),
    "stere +lat_0=90 +lat_ts=71",
    "stere +lat_0=-90 +k=0.994",
    *(f"{name} +lat_ts={{lat}}" for name in ("eqc", "cea")),
    *("mill", "robin", "sinu", "vandg", "moll", "eck4", "wintri"),
]
EARTHS = [
    "+datum=WGS84",
    "+R=6371007.181",
    "+datum=NAD83 +units=us-ft",
    "+ellps=bessel +towgs84=598,73,418,0.2,0.04,-2.4,6.7",
    "+ellps=intl +pm=lisbon +to_meter=2.5",
]


def exported(path, folder):
    (outlines,) = segmenter.save_result(segmenter.segment(path, style="poster", segments=2), folder, exports="geojson")
    assert outlines.read_bytes().startswith(b'{"type": "FeatureCollection", "generator": "Segmenter"')
    return json.loads(outlines.read_text())


def assert_lies_on_the_image(path, folder, crs=None):
    document = exported(path, folder)
    named = rasterio.CRS.from_user_input(document["crs"]["properties"]["name"])
    with rasterio.open(path) as file:
        corners = [file.bounds.left, file.bounds.right], [file.bounds.top, file.bounds.bottom]
        ours, gdals = (transform(one, "EPSG:4326", *corners) for one in (named, crs or file.crs))
    np.testing.assert_allclose(ours, gdals, rtol=0, atol=1e-7)


def by_gdal(path, crs, step=10):
    place = rasterio.Affine(step, 0, 3 * step, 0, -step, 70 * step)
    with rasterio.open(path, "w", "GTiff", 64, 32, 3, crs, place, "uint8") as file:
        file.write(COLORS.transpose(2, 0, 1))
    return path


def with_keys(path, keys):
    directory = [1, 1, 0, len(keys), *(number for key in sorted(keys) for number in (key, 0, 1, keys[key]))]
    tags = [
        (SCALE, "d", 3, (10, 10, 0)),
        (TIE_POINTS, "d", 6, (0, 0, 0, 5e5, 4e6, 0)),
        (KEYS, "H", len(directory), directory),
    ]
    tifffile.imwrite(path, COLORS, extratags=tags)
    return path


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("projection", PROJECTIONS)
def test_a_projection_of_ones_own(tmp_path, projection, seed):
    rng = np.random.default_rng([seed, PROJECTIONS.index(projection)])
    lat, lon, east, north = rng.uniform([20, -100, -9e4, -9e4], [60, 100, 9e4, 9e4]).round(3)
    offsets = "" if "axis" in projection else f"+x_0={east} +y_0={north}"
    crs = f"+proj={projection.format(lat=lat, lon=lon)} +lon_0={lon} {offsets} {rng.choice(EARTHS)}"
    with rasterio.Env(GDAL_PAM_ENABLED="NO"):
        assert_lies_on_the_image(by_gdal(tmp_path / "a.tif", crs), tmp_path)


def test_a_datum_with_a_code_keeps_its_shift(tmp_path):
    national = (
        rasterio.CRS.from_epsg(27700).to_wkt().replace("400000", "300000").replace(',AUTHORITY["EPSG","27700"]', "")
    )
    assert_lies_on_the_image(
        by_gdal(tmp_path / "a.tif", national.replace("British National Grid", "site"), 1000), tmp_path
    )


def test_degrees_on_a_datum_of_ones_own(tmp_path):
    assert_lies_on_the_image(
        by_gdal(tmp_path / "a.tif", "+proj=longlat +ellps=intl +towgs84=-87,-98,-121", 0.01), tmp_path
    )


@pytest.mark.parametrize(("projection", "same"), [(16033, "EPSG:32633"), (16121, "EPSG:32721")])
def test_a_zone_on_a_geographic_system_is_not_that_system(tmp_path, projection, same):
    assert_lies_on_the_image(with_keys(tmp_path / "a.tif", {1024: 1, 2048: 4326, 3074: projection}), tmp_path, same)


@pytest.mark.parametrize("keys", [{1024: 1, 2048: 4269, 3072: 32767, 3075: 2}, {1024: 1, 2048: 4326}, {3076: 9001}, {}])
def test_a_note_where_the_system_cannot_be_named(tmp_path, cli, keys):
    path = with_keys(tmp_path / "a.tif", keys)
    with pytest.warns(segmenter.SegmenterWarning, match="GeoJSON polygons cannot name"):
        assert "crs" not in exported(path, tmp_path)
    assert "cannot name" in " ".join(cli("segment", path, "-o", tmp_path / "one", "-e", "geojson").output.split())
    cli("batch", tmp_path, "-o", tmp_path / "all", "-e", "geojson")
    assert "cannot name" in (tmp_path / "all" / "summary.csv").read_text()


def test_the_given_file(data, tmp_path):
    assert_lies_on_the_image(data / "faults" / "sinusoidal.tif", tmp_path)
