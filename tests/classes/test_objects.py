"""Objects, their table and their COCO masks, against scikit-image and pycocotools."""

import cv2
import numpy as np
import pytest
from pycocotools import mask as coco_masks
from skimage import measure

from segmenter import Picture
from segmenter.classes import objects
from segmenter.classes.coco import annotations
from segmenter.classes.object_table import COLUMNS, object_rows
from segmenter.imaging.geo import SCALE, TIE_POINTS
from segmenter.imaging.pixel_size import PixelSize

NAMES = [f"class {number}" for number in range(1, 256)]


@pytest.fixture(params=range(8))
def case(request, monkeypatch):
    """Blobs with holes, specks and transparency, in bands of a few rows. Return the labels and the least size."""
    rng = np.random.default_rng(request.param)
    monkeypatch.setattr(objects, "BAND_PIXELS", int(rng.choice([1, 100, 10_000])))
    field = cv2.GaussianBlur(rng.normal(size=rng.integers(1, 36, 2)), (0, 0), rng.uniform(0.5, 3))
    labels = np.array([1, 2, 0, 255, 1], np.int32)[np.digitize(field, np.quantile(field, [0.3, 0.5, 0.6, 0.9]))]
    return labels, int(rng.choice([1, 4]))


def plain_regions(labels, least_size, **options):
    regions = measure.regionprops(measure.label(labels, connectivity=2), **options)
    kept = [region for region in regions if region.num_pixels >= least_size]
    return sorted(kept, key=lambda region: labels[tuple(region.coords[0])])


def table(labels, least_size, steps, geo=()):
    picture = Picture(np.zeros((*labels.shape, 3), np.uint8), geo=geo)
    rows = object_rows(objects.find_objects(labels, least_size), NAMES, picture, PixelSize(np.diag(steps), "mm", ""))
    return [dict(zip(COLUMNS, row, strict=True)) for row in rows]


def test_the_table_is_that_of_regionprops(case):
    labels, least_size = case
    for row, region in zip(table(*case, [2.0, 2.0]), plain_regions(*case), strict=True):
        top, left, bottom, right = region.bbox
        plain = {
            "area": 4 * region.area,
            "diameter": 2 * region.equivalent_diameter_area,
            "major axis": 2 * region.axis_major_length,
            "minor axis": 2 * region.axis_minor_length,
            "perimeter": 2 * region.perimeter_crofton,
            "eccentricity": region.eccentricity,
            "x": region.centroid[1],
            "y": region.centroid[0],
        }
        assert {column: row[column] for column in plain} == pytest.approx(plain, abs=1e-3)
        assert (row["left"], row["top"], row["width"], row["height"]) == (left, top, right - left, bottom - top)
        assert row["class"] == f"class {labels[tuple(region.coords[0])]}"
        assert (row["at edge"] == "no") == (0 < top < bottom < len(labels) and 0 < left < right < labels.shape[1])
    classes = [labels[tuple(region.coords[0])] for region in plain_regions(*case)]
    assert objects.find_objects(labels, least_size).counts(255) == [classes.count(k) for k in range(1, 256)]


def test_oblong_pixels_have_true_axes_and_no_perimeter(case):
    for row, region in zip(table(*case, [1.0, 3.0]), plain_regions(*case, spacing=(3, 1)), strict=True):
        assert (row["area"], row["major axis"]) == pytest.approx((region.area, region.axis_major_length), abs=1e-3)
        assert row["perimeter"] is row["circularity"] is None


def test_an_ellipse_has_its_angle_and_its_place_on_the_map():
    labels = cv2.ellipse(np.zeros((90, 100), np.int32), (50, 40), (30, 10), -30, 0, 360, 1, -1)
    (row,) = table(labels, 1, [1.0, 1.0], ((SCALE, (2, 2, 0)), (TIE_POINTS, (0, 0, 0, 1000, 5000, 0))))
    assert (row["angle"], row["map x"], row["map y"]) == pytest.approx((30, 1101, 4919), abs=0.7)
    assert 0.6 < row["circularity"] < 0.75


def test_masks_are_spelled_as_pycocotools_spells_them(case):
    for annotation, region in zip(annotations(objects.find_objects(*case)), plain_regions(*case), strict=True):
        mask = np.zeros(case[0].shape, np.uint8, order="F")
        mask[tuple(region.coords.T)] = 1
        plain = coco_masks.encode(mask)
        assert annotation["segmentation"]["counts"] == plain["counts"].decode()
        assert (annotation["area"], annotation["bbox"]) == (mask.sum(), coco_masks.toBbox(plain).tolist())


def test_a_picture_that_is_one_object_or_none(monkeypatch):
    monkeypatch.setattr(objects, "BAND_PIXELS", 1000)
    labels = np.ones((300, 200), np.int32)
    (whole,) = annotations(objects.find_objects(labels, labels.size))
    assert whole["segmentation"]["counts"] == coco_masks.encode(labels.astype(np.uint8, "F"))["counts"].decode()
    assert list(annotations(objects.find_objects(labels, 10**12))) == table(labels, 10**12, [1.0, 1.0]) == []


def test_angles_have_no_more_than_three_decimals(case):
    assert all(row["angle"] == round(row["angle"], 3) < 180 for row in table(*case, [1.0, 1.0]))
