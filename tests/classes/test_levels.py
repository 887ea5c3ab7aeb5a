"""A classifier reads every picture with the levels of its first."""

import csv
import json

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import SegmenterError, SegmenterWarning
from segmenter.classes.bands import stored_reading
from segmenter.classes.classifier import trained_of
from segmenter.imaging.reading.loading import as_picture, read_picture
from tests.support.cells import cell_marks, cells, truth, write_cells

pytestmark = pytest.mark.filterwarnings("ignore:.*(scaled to fit|were all mixed)")
KINDS = {
    "float": ({}, {}),
    "stretched": ({"dtype": "u2"}, {"stretch": True}),
    "stretched bytes": ({"dtype": "u1", "gain": 0.1}, {"stretch": True}),
    "dim": ({"dtype": "u2"}, {}),
    "wide integers": ({"dtype": "i4"}, {}),
    "chosen bands": ({"bands": 5}, {"bands": (5, 1, 2)}),
    "dim bands": ({"dtype": "u2", "bands": 5}, {"bands": (5, 1, 2)}),
    "mixed bands": ({"dtype": "u2", "bands": 5}, {}),
}


def taught(image, **reading):
    return segmenter.teach([(image, cell_marks())], features="basic", **reading)


def share(classifier, image):
    return float((classifier.classify(image).labels == 2).mean())


@pytest.mark.parametrize(("data", "reading"), KINDS.values(), ids=KINDS)
def test_an_empty_field_stays_empty_and_cells_keep_their_area(tmp_path, data, reading):
    first, one, empty = (write_cells(tmp_path / f"{count}.tif", count, **data) for count in (2, 1, 0))
    classifier = segmenter.load_classifier(taught(first, **reading).save(tmp_path / "a.classes"))
    assert (share(classifier, empty), share(classifier, one)) == (0, pytest.approx(truth(1).mean(), rel=0.1))
    further = classifier.teach([(empty, cell_marks() % 2)])
    assert len({one.reading.levels for one in trained_of(further).pictures}) == 1


@pytest.mark.parametrize(("data", "reading"), KINDS.values(), ids=KINDS)
def test_recorded_levels_give_the_same_pixels(tmp_path, data, reading):
    fitted = read_picture(write_cells(tmp_path / "a.tif", 2, **data), **reading)
    assert np.array_equal(read_picture(fitted.path, levels=fitted.levels, **reading).rgb, fitted.rgb)


def test_the_batch_and_the_command_use_the_taught_levels(tmp_path, cli):
    (tmp_path / "in").mkdir()
    empty = write_cells(tmp_path / "in" / "empty.tif", 0)
    path = taught(write_cells(tmp_path / "a.tif", 2)).save(tmp_path / "a.classes")
    segmenter.run_batch(empty.parent, tmp_path / "out", classes=path, exports=(), jobs=1)
    (row,) = csv.DictReader((tmp_path / "out" / "classes.csv").read_text("utf-8-sig").splitlines())
    assert float(row["class 2 share"]) == 0
    assert cli("segment", empty, "-o", tmp_path / "one", "--classes", path).stdout.startswith("100")


def test_a_picture_with_other_levels_is_read_again_or_refused(tmp_path):
    classifier = taught(segmenter.load_image(write_cells(tmp_path / "a.tif", 2)))
    empty = segmenter.load_image(write_cells(tmp_path / "b.tif", 0))
    assert share(classifier, empty) == share(classifier, cells(0)) == 0
    write_cells(empty.path, 1)
    with pytest.raises(SegmenterError, match=r"b\.tif was already reduced to 8 bits"):
        classifier.classify(empty)


def test_a_dim_picture_teaches_alike_from_its_file_and_ready_made(tmp_path):
    path = write_cells(tmp_path / "a.tif", 2, dtype="u2")
    assert trained_of(taught(read_picture(path))).reading == trained_of(taught(path)).reading


def test_floats_that_fitted_their_range_are_not_refitted_and_clipping_is_told(tmp_path):
    classifier = taught(write_cells(tmp_path / "a.tif", 2, gain=1 / 1500))
    with pytest.warns(SegmenterWarning, match=r"b\.tif is darker or brighter .* 9% of it was clipped"):
        result = classifier.classify(write_cells(tmp_path / "b.tif", 1, gain=1 / 1000))
    assert (result.labels == 2).mean() == pytest.approx(truth(1).mean(), rel=0.15)


def test_cmyk_takes_the_levels_of_a_stretched_classifier():
    rgb = cells(2, "u1", bands=3, gain=0.1)
    levels = trained_of(taught(rgb, stretch=True)).reading.levels
    picture = as_picture(Image.fromarray(rgb).convert("CMYK"), True, None, levels)
    assert picture.levels == levels


def test_other_bands_are_refused_whatever_the_levels(tmp_path):
    classifier = taught(write_cells(tmp_path / "a.tif", 2, bands=5))
    for bands in (1, 6):
        with pytest.raises(SegmenterError, match="taught on 5 bands"):
            classifier.classify(write_cells(tmp_path / "b.tif", 1, bands=bands))


@pytest.mark.parametrize(
    "levels",
    [
        "[[[1, 0]], null]",
        "[[[0, NaN]], null]",
        "[[[-1e308, 1e308]], null]",
        '[[[0, "1"]], null]',
        "[[[0, 1], [0, 1]], null]",
        "[[[0, 1]], [[0], [[1, 1, 1]], [0, 1]]]",
        "[[[0, 1], [0, 1], [0, 1], [0, 1]], [[0, 0, 0, 0], [[1], [1], [1], [1]], [0, 1]]]",
        "null",
    ],
)
def test_stored_levels_are_not_trusted(levels):
    with pytest.raises(ValueError, match="its levels"):
        stored_reading({"stretch": False, "bands": None, "band_counts": [4], "levels": json.loads(levels)})
