"""Results keep the picture's resolution and its place on the map. GDAL and GEOS read them back."""

import json

import numpy as np
import pytest
import rasterio
import shapely
import tifffile
from PIL import Image
from rasterio.features import rasterize
from rasterio.warp import transform_geom

import segmenter
from segmenter.tracing.polygons import polygons
from tests.support.files import encoded

NORTH_UP, TURNED = rasterio.Affine(0.5, 0, 5e5, 0, -0.5, 4e6), rasterio.Affine(1e-5, 3e-6, 15, 3e-6, -1e-5, 36)


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
def test_every_picture_has_the_inputs_resolution(photo, kind, cli, tmp_path):
    (tmp_path / "scan").write_bytes(encoded(photo, kind, dpi=(600, 300)))
    out = tmp_path / "out"
    for _ in range(2):  # The second run must know the files as its own.
        assert cli("segment", tmp_path / "scan", "-o", out, "--segments", 2, "-e", "all").exit_code == 0
    cli("cutout", tmp_path / "scan", "-o", out / "cut.png", "--mask", out / "mask.webp", "--keep", "100,50")
    cli("palette", tmp_path / "scan", "--repaint", out / "repainted.png", "--labels", out / "swatches.png")
    pictures = [*out.rglob("*.png"), *out.glob("*.tiff")]
    assert [tuple(map(round, Image.open(path).info["dpi"])) for path in pictures] == [(600, 300)] * 14
    assert segmenter.load_image(out / "mask.webp").dpi == (600, 300)


@pytest.mark.parametrize(
    ("crs", "transform", "point"),
    [("EPSG:32633", NORTH_UP, False), ("EPSG:32633", NORTH_UP, True), ("EPSG:4326", TURNED, False)],
)
def test_labels_and_polygons_lie_where_the_picture_does(photo, tmp_path, crs, transform, point):
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 210, 140, 3, crs, transform, "uint8", nodata=0) as file:
        file.update_tags(AREA_OR_POINT="Point" if point else "Area")
        file.write(photo.transpose(2, 0, 1).clip(1) * (np.arange(210) > 9))
    result = segmenter.segment(tmp_path / "a.tif", style="poster", segments=5)
    labels, outlines = segmenter.save_result(result, tmp_path, exports=["tiff", "geojson"])
    with rasterio.open(labels) as file:
        assert (file.crs, file.transform, file.nodata) == (rasterio.CRS.from_string(crs), pytest.approx(transform), 0)
    document = json.loads(outlines.read_text())
    named = document["crs"]["properties"]["name"] if "crs" in document else "EPSG:4326"
    shapes = [(transform_geom(named, crs, one["geometry"]), one["properties"]["label"]) for one in document["features"]]
    assert (rasterize(shapes, (140, 210), transform=transform) == result.labels).all()
    for geometry in (shapely.geometry.shape(one["geometry"]) for one in document["features"]):
        assert geometry.is_valid and all(part.exterior.is_ccw for part in shapely.get_parts(geometry))
    assert segmenter.save_result(result, tmp_path, exports=["tiff", "geojson"])


def test_a_system_of_ones_own_is_kept_in_the_label_tiff(photo, tmp_path):
    crs = rasterio.CRS.from_proj4("+proj=laea +lat_0=51 +lon_0=11 +ellps=GRS80")
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 210, 140, 1, crs, NORTH_UP, "uint8") as file:
        file.write(photo[None, ..., 0])
    (labels,) = segmenter.save_result(segmenter.segment(tmp_path / "a.tif"), tmp_path, exports="tiff")
    assert tifffile.TiffFile(labels).geotiff_metadata == tifffile.TiffFile(tmp_path / "a.tif").geotiff_metadata


@pytest.mark.parametrize("seed", range(10))
def test_polygons_are_valid_and_exact(seed):
    rng = np.random.default_rng(seed)
    labels = rng.choice(3, rng.integers(1, 25, 2), p=[0.15, 0.7, 0.15]).astype(np.int32)
    shapes = [(shapely.Polygon(rings[0], rings[1:]), label) for label, rings in polygons(labels)]
    assert all(shape.is_valid for shape, _ in shapes)
    assert sum(shape.area for shape, _ in shapes) == np.count_nonzero(labels)
    assert (rasterize(shapes, labels.shape) == labels).all()
