import dataclasses

import cv2
import numpy as np
import pypdfium2
import pytest
from scipy import ndimage

import segmenter
from segmenter.emphasis.maps import Emphasis
from segmenter.export.numbers.paintable import measure, paintable
from segmenter.export.numbers.sheet import make_sheet
from segmenter.export.ownership import is_ours
from segmenter.export.segments import segments_of
from tests.support.portraits import EYES, PEARL, SHIRT, portrait
from tests.support.scenes import stripes

ZOOM = 6


def sheet(result, folder, **options):
    (path,) = segmenter.save_result(result, folder, exports="numbers", **options)
    (page,) = pypdfium2.PdfDocument(path.read_bytes())
    return page


def words(page):
    return page.get_textpage().get_text_range()


@pytest.mark.parametrize(("style", "segments"), [("shapes", 12), ("poster", 6)])
def test_every_shape_holds_a_legible_number_that_crosses_no_line_or_is_filled(style, segments, photo, tmp_path):
    page = sheet(segmenter.segment(photo, style=style, segments=segments), tmp_path, page="a5")
    outlines, *others = page.get_objects()
    assert pypdfium2.raw.FPDF_PAGEOBJ_IMAGE not in {one.type for one in others}
    left, bottom, right, top = outlines.get_bounds()
    texts = [one.get_bounds() for one in others if one.type == pypdfium2.raw.FPDF_PAGEOBJ_TEXT]
    numbers = [box for box in texts if left < box[0] < right and bottom < box[1] < top]
    for one in others:
        if (
            one.type == pypdfium2.raw.FPDF_PAGEOBJ_PATH
            and left <= one.get_bounds()[0] < right
            and bottom <= one.get_bounds()[3] <= top + 1
        ):
            pypdfium2.raw.FPDFPageObj_SetFillColor(one, 0, 0, 0, 255)
            pypdfium2.raw.FPDFPageObj_SetStrokeColor(one, 0, 0, 0, 255)
        else:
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
    assert 0 not in held
    assert sorted(set(held)) == [area for area in more_than_specks if area not in (0, areas[0, 0])]


def test_the_legend_has_the_users_names_and_numbers(tmp_path):
    paints = ["#00ff00=Unused", "#0000c8=Серый (b) \\", "#c80000=Rouge <écarlate>"]
    result = segmenter.segment(stripes([(200, 0, 0), (0, 0, 200)], [75, 25]), style="shapes", palette=paints)
    page = sheet(result, tmp_path)
    assert {word for word in words(page).split() if word.isdigit()} == {"2", "3"}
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


def drawing_of(page, side):
    """Return the drawing of a square picture in grey, at so many pixels a side."""
    left, bottom, right, top = next(page.get_objects()).get_bounds()
    crop = left, bottom, page.get_width() - right, page.get_height() - top
    return page.render(side / (right - left), crop=crop, grayscale=True).to_numpy().squeeze()


@pytest.mark.parametrize(("seed", "emphasis"), [(0, False), (1, True)])
def test_eyes_and_a_pearl_are_printed_filled(seed, emphasis, tmp_path):
    result = segmenter.segment(portrait(seed), style="shapes", segments=8, emphasis=emphasis)
    page = sheet(result, tmp_path, page="a5")
    grey = drawing_of(page, 800)
    assert all(grey[2 * y + 1, 2 * x + 1] < 110 for x, y in EYES)
    x, y = PEARL
    assert grey[2 * y - 9 : 2 * y + 9, 2 * x - 9 : 2 * x + 9].min() < 200
    assert "filled already" in words(page)


def test_beside_a_face_a_pattern_gives_way():
    segments = segments_of(segmenter.segment(portrait(0), style="shapes", segments=8))
    everywhere, nowhere = np.ones((20, 20), np.float32), np.zeros((20, 20), np.float32)
    face = cv2.circle(nowhere.copy(), (10, 7), 3, 1, -1)

    def borders_in_shirt(edited):
        given = dataclasses.replace(segments, emphasis=Emphasis(everywhere, face, nowhere), edited=edited)
        drawing = make_sheet(given, 400, 400).drawing
        lines = (drawing.flattened([(chain, False)], 8) / 2 for chain in range(len(drawing.sides)))
        return sum(abs(np.diff(line))[line.imag[1:] > SHIRT[0].start].sum() for line in lines)

    assert borders_in_shirt(edited=False) < 0.75 * borders_in_shirt(edited=True)


def test_a_small_striking_shape_is_filled_and_a_faint_one_dissolves(tmp_path):
    rgb = np.full((400, 400, 3), 200, np.uint8)
    for x, radius, grey in ((60, 2, 20), (130, 2, 170), (230, 30, 20), (330, 30, 170)):
        cv2.circle(rgb, (x, 200), radius, (grey,) * 3, -1)
    grey = drawing_of(sheet(segmenter.segment(rgb, style="poster", smooth=0), tmp_path, page="a5"), 400)
    assert grey[200, 60] < 60
    assert grey[190:210, 120:140].min() == 255


def test_the_fine_lines_of_a_drawing_are_all_printed(tmp_path):
    rgb = np.full((600, 600, 3), 255, np.uint8)
    rgb[::50], rgb[1::50], rgb[:, ::50], rgb[:, 1::50] = 0, 0, 0, 0
    grey = drawing_of(sheet(segmenter.segment(rgb, style="shapes"), tmp_path, page="a5"), 600)
    assert (grey[25:590:50, 48:548].reshape(12, 10, 50)[..., :6].min(axis=2) < 60).all()


def test_a_sprawling_shape_gets_its_number_again_and_a_compact_one_once():
    rgb = np.full((400, 400, 3), 255, np.uint8)
    cv2.circle(rgb, (200, 200), 180, (200, 0, 0), 12)
    cv2.circle(rgb, (200, 200), 40, (0, 0, 200), -1)
    result = segmenter.segment(rgb, style="shapes", palette=["#ffffff", "#c80000", "#0000c8"])
    numbers = make_sheet(segments_of(result), 400, 400).numbers
    assert all(result.labels[int(one.y), int(one.x)] == int(one.text) for one in numbers)
    on_ring = np.sort([np.arctan2(one.y - 200, one.x - 200) for one in numbers if one.text == "2"])
    assert 0.4 < np.diff(on_ring).min() <= np.diff(on_ring, append=on_ring[0] + 2 * np.pi).max() < 1.2
    assert [one.text for one in numbers].count("3") == 1
