import unicodedata
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import ImageFont

import segmenter
from segmenter.export import card
from segmenter.export.lettering import fitted_line, visual_order
from tests.export.test_numbers import sheet
from tests.support.scenes import stripes

BLUE, DARK = "כחול", "כהה"


@pytest.mark.parametrize(
    ("text", "seen"),
    [
        ("Rouge (b) 12", "Rouge (b) 12"),
        (f"{BLUE} {DARK}", f"{DARK[::-1]} {BLUE[::-1]}"),
        (f"{BLUE} ({DARK}) 120", f"120 ({DARK[::-1]}) {BLUE[::-1]}"),
        (f"{BLUE} [PB 29]", f"[PB 29] {BLUE[::-1]}"),
        (f"{BLUE} Lake (deep)", f"Lake (deep) {BLUE[::-1]}"),
        (f"Blue ({BLUE}) 3", f"Blue ({BLUE[::-1]}) 3"),
        (f"(({BLUE}))", f"(({BLUE[::-1]}))"),
    ],
)
def test_words_numbers_and_brackets_stand_in_reading_order(text, seen):
    assert visual_order(text) == seen


@pytest.mark.parametrize(
    ("text", "forms"),
    [
        ("أحمر", ["ABOVE", "HAH INITIAL", "MEEM MEDIAL", "REH FINAL"]),
        ("پیچ", ["PEH INITIAL", "FARSI YEH MEDIAL", "TCHEH FINAL"]),
        ("بی\u200cبی", ["BEH INITIAL", "YEH FINAL", "BEH INITIAL", "YEH FINAL"]),
        ("بُن", ["BEH INITIAL", "DAMMA", "NOON FINAL"]),
        ("لا", ["LAM WITH ALEF"]),
    ],
)
def test_arabic_and_persian_letters_join(text, forms):
    names = [unicodedata.name(letter) for letter in reversed(visual_order(text))]
    assert all(form in name for form, name in zip(forms, names, strict=True))


def test_a_long_line_loses_the_end_that_is_read_last():
    assert fitted_line(f"{BLUE} {DARK} {DARK}", 7, len) == f"...{BLUE[::-1]}"
    assert fitted_line("Prussian blue", 11, len) == "Prussian..."
    assert fitted_line("Prussian blue", 13, len) == "Prussian blue"
    assert fitted_line("PB 29!", 9, len, whole=f"{BLUE} PB 29!") == "!PB 29"


def test_the_legend_prints_a_hebrew_name_from_the_right(tmp_path):
    result = segmenter.segment(stripes([(0, 0, 200)], [50]), style="shapes", palette=[f"#0000c8={BLUE}"])
    text = sheet(result, tmp_path).get_textpage()
    lefts = {text.get_text_range(place, 1): text.get_charbox(place)[0] for place in range(text.count_chars())}
    assert sorted(BLUE, key=lefts.get, reverse=True) == list(BLUE)


@pytest.mark.parametrize("raqm", {False, ImageFont.core.HAVE_RAQM})
def test_a_card_prints_from_the_right_with_and_without_raqm(raqm, monkeypatch):
    monkeypatch.setattr(ImageFont.core, "HAVE_RAQM", raqm)
    monkeypatch.setattr(card, "_font", card._font.__wrapped__)
    palette = segmenter.extract_palette(stripes([(0, 0, 200)], [50]), 1).edited(0, title="ש" * 4 + " " + "י" * 4)
    caption = card.card(palette, [])[card.MARGIN + card.BAR + card.TALL_TILE + 70 :, :, 0]
    rows, columns = np.nonzero(caption < 200)
    assert rows[columns < columns.min() + 10].max() < rows.max() - 2  # The small letter, read last, is on the left.


@pytest.mark.parametrize("dpi", [(204, 98), (100, 300), (40_000, 20_000)])
def test_pixels_that_are_not_square_keep_the_true_proportions(dpi, tmp_path):
    height = round(240 * dpi[1] / dpi[0])
    rgb = np.zeros((height, 240, 3), np.uint8)
    rgb[:, :100] = 200, 0, 0
    picture = segmenter.Picture(rgb, dpi=dpi)
    result = segmenter.segment(picture, style="shapes")
    left, bottom, right, top = next(sheet(result, tmp_path, page="a5").get_objects()).get_bounds()
    assert right - left == pytest.approx(top - bottom, rel=0.01)
    (svg,) = segmenter.save_result(result, tmp_path, exports="svg")
    root = ElementTree.parse(svg).getroot()
    across, down = (float(root.get(side).removesuffix("in")) for side in ("width", "height"))
    assert across == pytest.approx(down, rel=0.01)
    assert card._fitted(picture, 300, 300).size == pytest.approx((300, 300), abs=2)
