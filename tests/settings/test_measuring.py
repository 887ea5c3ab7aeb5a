import numpy as np
import pytest

from segmenter.errors import SettingError
from segmenter.settings.measuring import METRES, Scale, read_scale

TYPED = {
    (0.5, "µm"): [
        *("0.5um", " 0.5 µm ", "0,5 μm", ".5 microns", "5e-1 UM", "0.5 um/px", "0.5 micrometres per pixel"),
        *("2 px/um", "100um/200px", "200 pixels = 100 µm", "0,500um", "0.5\u00a0um"),
    ],
    (2, "cm"): ["2 cm", "2 centimeters", "2. cm."],
    (0.002, "in"): ["500dpi", "500 PPI", "500 pixels per inch", '0.002"'],
    (1, "px"): ["px", "Pixels", "1px"],
}


@pytest.mark.parametrize("scale", TYPED)
def test_a_scale_is_read_as_people_type_it(scale):
    assert {text: read_scale(text) for text in TYPED[scale]} == dict.fromkeys(TYPED[scale], scale)


@pytest.mark.parametrize("text", ["0.5", 0.5, "mm", "0 mm", "-1mm", "2 px", "1mm/0px", "1e999m", "nan m", "1mm/2cm"])
def test_what_is_no_length_is_refused(text):
    with pytest.raises(SettingError, match="Give the length of one pixel"):
        read_scale(text)


def test_a_comma_that_may_part_thousands_is_not_guessed():
    with pytest.raises(SettingError, match=r"Write 1250 or 1\.250"):
        read_scale("1,250 nm")


def test_any_scale_reads_back_from_its_text():
    lengths = 10 ** np.random.default_rng(0).uniform(-9, 9, len(METRES))
    for scale in map(Scale, lengths, METRES):
        assert read_scale(str(scale)) == (pytest.approx(scale.length), scale.unit)
    assert [read_scale(text) for text in (None, " ", "auto")] == [None] * 3
