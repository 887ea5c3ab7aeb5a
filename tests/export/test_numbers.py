import cv2
import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

import segmenter
from segmenter.export.numbers.paintable import measure, paintable
from segmenter.export.ownership import is_ours
from tests.support.scenes import stripes

ZOOM = 6


def sheet(result, folder, **options):
    (path,) = segmenter.save_result(result, folder, exports="numbers", **options)
    (page,) = pypdfium2.PdfDocument(path.read_bytes())
    return page


def words(page):
    return page.get_textpage().get_text_range()


@pytest.mark.parametrize(("style", "segments"), [("shapes", 12), ("poster", 6)])
def test_every_shape_holds_one_legible_number_that_crosses_no_line(style, segments, photo, tmp_path):
    page = sheet(segmenter.segment(photo, style=style, segments=segments), tmp_path, page="a5")
    outlines, *others = page.get_objects()
    assert pypdfium2.raw.FPDF_PAGEOBJ_IMAGE not in {one.type for one in others}
    left, bottom, right, top = outlines.get_bounds()
    texts = [one.get_bounds() for one in others if one.type == pypdfium2.raw.FPDF_PAGEOBJ_TEXT]
    numbers = [box for box in texts if left < box[0] < right and bottom < box[1] < top]
    for one in others:
        page.remove_obj(one)
    page.gen_content()
    areas, _ = ndimage.label(page.render(ZOOM, grayscale=True).to_numpy().squeeze() > 240)
    held = []
    for left, bottom, right, top in numbers:
        assert top - bottom > 4
        rows = slice(*(round(ZOOM * (page.get_height() - y)) for y in (top, bottom)))
        (area,) = np.unique(areas[rows, round(ZOOM * left) : round(ZOOM * right)])
        held.append(area)
    more_than_specks = np.flatnonzero(np.bincount(areas.ravel()) > ZOOM**2)
    assert len(held) > 20
    assert sorted(held) == [area for area in more_than_specks if area not in (0, areas[0, 0])]


def test_the_legend_has_the_users_names_and_numbers(tmp_path):
    paints = ["#00ff00=Unused", "#0000c8=Серый (b) \\", "#c80000=Rouge <écarlate>"]
    result = segmenter.segment(stripes([(200, 0, 0), (0, 0, 200)], [75, 25]), style="shapes", palette=paints)
    page = sheet(result, tmp_path)
    assert sorted(words(page).split()[:2]) == ["2", "3"]
    assert all(text in words(page) for text in ("Серый (b) \\", "Rouge <écarlate>", "#c80000 7", "#0000c8 2"))
    assert "Unused" not in words(page)
    path = tmp_path / "image.numbers.pdf"
    before = path.read_bytes()
    assert is_ours(path)
    assert sheet(result, tmp_path) and path.read_bytes() == before


@pytest.mark.parametrize(
    ("page", "size"),
    [("A4", (842, 595)), ("letter", (792, 612)), ("20x30cm", (567, 850)), ("60 x 40 in", (4320, 2880))],
)
def test_pages(page, size, tmp_path):
    result = segmenter.segment(stripes([(200, 0, 0), (0, 0, 200)], [75, 25]), style="shapes")
    assert sheet(result, tmp_path, page=page).get_size() == pytest.approx(size, abs=0.5)


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("60x60mm", "too small.*legend of 8 paints.*larger page"),
        ("0x0mm", "too small"),
        ("B9", "no page"),
        (4, "no page"),
    ],
)
def test_a_bad_page_is_refused_and_nothing_is_written(page, cause, photo, tmp_path):
    with pytest.raises(segmenter.SegmenterError, match=cause):
        segmenter.save_result(segmenter.segment(photo, style="shapes", segments=8), tmp_path, exports="all", page=page)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("seed", range(6))
def test_paintable_against_plain_distances(seed):
    rng = np.random.default_rng(seed)
    fields = cv2.GaussianBlur(rng.normal(size=(90, 120, 4)), (0, 0), 0.3 + seed)
    needs = np.array([3, 5, 5, 7])
    labels = paintable(fields.argmax(axis=2).astype(np.int32), rng.uniform(0, 100, (4, 3)), needs, 2)
    shapes = measure(labels)
    for shape, (x, y) in enumerate(shapes.centres[1:], 1):
        depths = ndimage.distance_transform_edt(np.pad(shapes.numbers == shape, 1))
        assert depths[y + 1, x + 1] >= max(needs[labels[y, x]], depths.max() - 1)


def test_a_small_striking_shape_grows_and_a_faint_one_dissolves():
    labels = np.ones((60, 150), np.int32)
    for x, radius, label in ((20, 4, 2), (45, 4, 3), (80, 12, 2), (120, 12, 3)):
        cv2.circle(labels, (x, 30), radius, label, -1)
    found = paintable(labels, np.array([[0, 0, 0], [80, 0, 0], [10, 0, 0], [75, 0, 0]]), np.full(4, 5.5), 2)
    assert found[30, [20, 45]].tolist() == [2, 1]
