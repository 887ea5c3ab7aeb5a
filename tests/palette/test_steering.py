"""Titles, notations, and the user's own say in a palette."""

import csv
import json

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import Palette, Swatch, extract_palette
from segmenter.palette.notations import read_color
from segmenter.settings.palette import NOTATION
from tests.support.palettes import colors, gaps
from tests.support.scenes import stripes

METHODS = pytest.mark.parametrize("method", ["auto", "hmac", "kmodes"])
RED, GREEN, BLUE = (200, 30, 40), (30, 160, 70), (20, 40, 190)
FLAG = stripes([RED, GREEN, BLUE], [50, 30, 20])


@pytest.mark.parametrize(
    ("color", "title"),
    [
        ("#000000", "black"),
        ("#ffffff", "white"),
        ("#808080", "grey"),
        ("#a9c8e8", "pale blue"),
        ("#3d506b", "dark greyish blue"),
        ("#ff0000", "vivid red"),
        ("#7a4a21", "brown"),
    ],
)
def test_titles_are_plain_words(color, title):
    assert Swatch(read_color(color)[0], 0).title == title


def test_titles_hold_the_word_that_people_use(data):
    rows = list(csv.DictReader((data / "tables" / "xkcd-colour-names.csv").read_text().splitlines()))
    assert (
        np.mean([row["name"].split()[-1] in Swatch(read_color(row["hex"])[0], 0).title.split() for row in rows]) > 0.8
    )


@pytest.mark.parametrize("seed", range(10))
def test_titles_differ_within_a_palette_whatever_its_order(seed):
    rng = np.random.default_rng(seed)
    values = np.unique(rng.integers(0, 30 + 25 * seed, (2 + 6 * seed, 3)), axis=0).tolist()
    palette = Palette(tuple(Swatch(tuple(rgb), 0) for rgb in values))
    assert {(one.rgb, one.title) for one in palette.reordered(range(len(palette))[::-1])} == {
        (one.rgb, one.title) for one in palette
    }
    names = ["black", "black", "black 2", "", ""]
    crowded = Palette((*palette, *(Swatch((0, 0, 0), 0, name) for name in names)))
    assert len({swatch.title for swatch in crowded}) == len(crowded)
    assert crowded[-5].title == "black"


def test_two_blacks_are_told_apart_in_words():
    assert [one.title for one in Palette((Swatch((20, 20, 20), 0), Swatch((0, 0, 0), 0)))] == [
        "black",
        "lamp black",
    ]


def test_each_notation_gives_the_very_colour_back():
    assert [Swatch((255, 0, 0), 0).text(one) for one in NOTATION.words] == [
        "#ff0000",
        "rgb(255, 0, 0)",
        "hsl(0, 100%, 50%)",
        "oklch(62.796% 0.25768 29.234)",
    ]
    rng = np.random.default_rng(0)
    for rgb in map(tuple, (*rng.integers(0, 256, (300, 3)).tolist(), *rng.choice([0, 1, 254, 255], (60, 3)).tolist())):
        assert [read_color(Swatch(rgb, 0).text(one))[0] for one in NOTATION.words] == [rgb] * 4


@METHODS
def test_the_rest_are_chosen_around_locked_colours(photo, method):
    free = extract_palette(photo, 6, method)
    near = tuple(value + 2 for value in free[0].rgb)
    palette = extract_palette(photo, 6, method, keep=["#00ff7f=Spring", near, near])
    assert len(palette) == 6
    assert [swatch.rgb for swatch in palette if swatch.title == "Spring"] == [(0, 255, 127)]
    assert (gaps(palette, [near]) < 5).sum() == 1
    assert near in colors(palette)
    assert colors(extract_palette(photo, 6, method, keep=free)) == colors(free)
    assert near in colors(extract_palette(photo, None, method, keep=near))


@METHODS
def test_a_dropped_colour_stays_away(photo, method):
    for swatch in extract_palette(photo, 4, method):
        for count in (4, 20):
            palette = extract_palette(photo, count, method, drop=swatch)
            assert len(palette) == count
            assert gaps(palette, [swatch.rgb]).min() > 11


def test_flat_artwork_is_steered_too():
    assert colors(extract_palette(FLAG, 2, drop="#c81e28")) == [GREEN, BLUE]
    assert set(colors(extract_palette(FLAG, 3, keep="#c91e28"))) == {(201, 30, 40), GREEN, BLUE}
    assert colors(extract_palette(FLAG, 1, pick=[(90, 5)])) == [BLUE]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keep": ["reddish"]}, "no colour"),
        ({"keep": [(1, 2, 300)]}, "no colour"),
        ({"keep": 7}, "no colour"),
        ({"keep": "missing.gpl"}, "missing.gpl cannot be read"),
        ({"keep": [RED, GREEN], "colors": 1}, "2 colours are kept"),
        ({"drop": [RED, GREEN, BLUE]}, "Drop fewer"),
        ({"pick": [(100, 0)]}, "no pixel of the 100 x 40"),
    ],
)
def test_bad_steering(options, words):
    with pytest.raises(segmenter.SegmenterError, match=words):
        extract_palette(FLAG, **options)


def test_edits_give_new_palettes():
    palette = extract_palette(FLAG, 3)
    edited = palette.edited(0, title="Rose\nmadder").edited(-1, color="rgb(0, 0, 0)").reordered([2, 0])
    assert [(one.hex, one.title, one.share) for one in edited] == [
        ("#000000", "black", 0.2),
        ("#c81e28", "Rose madder", 0.5),
    ]
    assert edited.edited(1, title="")[1].title == palette[0].title == "vivid red"
    with pytest.raises(segmenter.SegmenterError, match="no swatch 3"):
        palette.reordered([3])


@pytest.fixture
def flag(tmp_path):
    Image.fromarray(FLAG).save(tmp_path / "flag.png")
    return tmp_path / "flag.png"


def test_the_command_steers(cli, flag):
    flags = "-n", 3, "--keep", "#ffffff=Paper", "--drop", "#c81e28", "--pick", "99,0", "--sort", "lightness"
    done = cli("palette", flag, *flags, "--rename", "2=Leaf", "--edit", "3=#000000", "--order", "3")
    swatches = [(line[:7], line[17:]) for line in done.stdout.splitlines()]
    assert swatches == [("#000000", "black"), ("#ffffff", "Paper"), ("#1ea046", "Leaf")]
    assert cli("palette", flag, "-n", 2, "--as", "rgb").stdout == "rgb(200, 30, 40)\nrgb(30, 160, 70)\n"
    for bad in (
        ("--as", "cmyk"),
        ("--rename", "9=x"),
        ("--edit", "1"),
        ("--order", "x"),
        ("--pick", "1"),
        (flag, "--pick", "1,1"),
    ):
        done = cli("palette", flag, "-n", 3, *bad)
        assert (done.exit_code, done.stderr.count("\n")) == (2, 1)


def test_the_command_takes_a_series(cli, flag, tmp_path):
    Image.fromarray(FLAG[:, 50:]).save(tmp_path / "part.png")
    both = flag, tmp_path / "part.png", "-n", 3
    lines = cli("palette", *both, "-o", tmp_path / "card.png").stdout.splitlines()
    assert lines[-3].split() == ["#1ea046", "#1428be", "#c81e28"]
    assert lines[-1].split() == ["60.0%", "40.0%", "0.0%", str(both[1])]
    assert colors(segmenter.load_palette(tmp_path / "card.png")) == [GREEN, BLUE, RED]
    assert json.loads(cli("palette", *both, "--json").stdout)["images"][0] == {
        "name": "flag.png",
        "shares": [0.3, 0.2, 0.5],
    }
    assert "is an input" in cli("palette", *both, "-o", both[1]).stderr


def test_a_name_keeps_its_joiners():
    name = "\u0642\u0647\u0648\u0647\u200c\u0627\u06cc"  # Persian for brown
    assert segmenter.Swatch((90, 50, 20), 1, f"{name}\n").title == name


def test_a_weaker_colour_of_one_hue_gets_a_quieter_name():
    palette = segmenter.Palette((segmenter.Swatch((225, 160, 105), 0), segmenter.Swatch((240, 150, 60), 0)))
    assert [swatch.title for swatch in palette] == ["apricot", "orange"]
