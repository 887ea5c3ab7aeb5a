import numpy as np
import pytest
import rasterio
import rasterio.warp
import tifffile

from segmenter import Picture, load_image
from segmenter.imaging.pixel_size import pixel_size
from segmenter.settings.measuring import read_scale

GREYS = np.arange(0, 240, dtype=np.uint8).reshape(12, 20)
EQUAL_AREA = "EPSG:6933"


def mapped(tmp_path, crs, step, west, north):
    place = {"crs": crs, "transform": rasterio.Affine(step, 0, west, 0, -step, north)}
    with rasterio.open(tmp_path / "map.tif", "w", "GTiff", 20, 12, 1, dtype="uint8", **place) as file:
        file.write(GREYS, 1)
    return pixel_size(load_image(tmp_path / "map.tif"))


@pytest.mark.parametrize(
    ("crs", "step", "west", "north"),
    [
        ("EPSG:32633", 0.5, 500_000, 5_000_000),
        ("EPSG:2263", 3, 1_000_000, 200_000),
        ("EPSG:4326", 1e-4, 10, 60),
        ("EPSG:3857", 2, 1_000_000, -7_000_000),
    ],
    ids=["metres", "feet", "degrees", "web"],
)
def test_a_pixel_of_a_map_has_its_area_on_the_ground(tmp_path, crs, step, west, north):
    x, y = rasterio.warp.transform(crs, EQUAL_AREA, [west, west + step, west], [north, north, north - step])
    size = mapped(tmp_path, crs, step, west, north)
    true_area = abs(np.linalg.det([np.subtract(x[1:], x[0]), np.subtract(y[1:], y[0])]))
    assert (size.area, size.area_unit, size.source) == (pytest.approx(true_area, rel=0.002), "m²", "map")


def test_maps_without_one_known_size(tmp_path):
    assert mapped(tmp_path, "EPSG:4326", 1, 0, 60)[1:] == ("px", "none: the map's pixels differ in size")
    assert mapped(tmp_path, None, 2, 5, 60).unit == "map units"


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (2, 4), "metadata": {"unit": "micron"}},
        {"imagej": True, "resolution": (2, 4), "metadata": {"unit": r"\u00B5m"}},
        {"resolution": (20_000, 40_000), "resolutionunit": "centimeter"},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.5, "PhysicalSizeY": 250, "PhysicalSizeYUnit": "nm"}},
    ],
)
def test_a_micrograph_is_measured_in_micrometres(tmp_path, options):
    tifffile.imwrite(tmp_path / "cells.tif", GREYS, **options)
    size = pixel_size(load_image(tmp_path / "cells.tif"))
    assert (size.steps.diagonal(), size.unit, size.is_square) == (pytest.approx([0.5, 0.25]), "µm", False)


def test_a_given_scale_comes_before_the_files_own():
    scan = Picture(np.dstack([GREYS] * 3), dpi=(254.0, 254.0))
    sizes = [pixel_size(scan, read_scale(text)) for text in (None, "px", "3 cm")]
    assert [(round(size.area, 9), size.area_unit, size.source) for size in sizes] == [
        (0.01, "mm²", "254 dpi"),
        (1, "px", "given"),
        (9, "cm²", "given"),
    ]
