"""Titles of colours that would share their plain words."""

import re

import numpy as np
import pytest

from segmenter import Palette, Swatch, load_palette, save_palette
from segmenter.palette.titles import plain_words

BROWNS = (176, 124, 70), (172, 128, 84)


def palette_of(colors):
    return Palette(tuple(Swatch(tuple(rgb), 0) for rgb in colors))


def titles(palette):
    return [swatch.title for swatch in palette]


def test_two_light_browns():
    assert set(map(plain_words, BROWNS)) == {"light brown"}
    assert titles(palette_of(BROWNS)) == ["raw sienna", "light brown"]


def test_near_colours_differ_in_words_alone():
    rng = np.random.default_rng(0)
    greys = np.repeat(np.arange(0, 256, 15)[:, None], 3, axis=1)
    for middle in (*rng.integers(20, 236, (200, 3)), *greys):
        near = np.unique((middle + rng.integers(-8, 9, (3, 3))).clip(0, 255), axis=0).tolist()
        made = titles(palette_of(near))
        assert len(set(made)) == len(near)
        assert not re.search(r"[(\d]|(light|dark|dull|strong|redd|blu|green|yellow)er", " ".join(made))


def test_a_users_name_is_not_given_to_another_colour():
    palette = palette_of([*BROWNS, (0, 0, 200)]).edited(2, title="Raw Sienna")
    assert [title.lower() for title in titles(palette)].count("raw sienna") == 1
    assert palette[2].title == "Raw Sienna"


@pytest.mark.parametrize(
    ("stored", "own"),
    [
        (["raw sienna", "light brown"], ["", ""]),
        (["light brown", "raw sienna"], ["", "raw sienna"]),
        (["burnt umber", "sepia"], ["burnt umber", "sepia"]),
        (["light brown (stronger)", "light brown (duller)"], ["light brown (stronger)", "light brown (duller)"]),
    ],
)
def test_a_file_keeps_its_titles_and_tells_the_users_from_the_rules(tmp_path, stored, own):
    rows = (f"{red} {green} {blue} {title}" for (red, green, blue), title in zip(BROWNS, stored, strict=True))
    (tmp_path / "a.gpl").write_text("\n".join(["GIMP Palette", *rows]))
    save_palette(load_palette(tmp_path / "a.gpl"), tmp_path / "a.json")
    again = load_palette(tmp_path / "a.json")
    assert (titles(again), [swatch.own_name for swatch in again]) == (stored, own)


def test_a_strong_purple_is_not_called_blue():
    assert "blue" not in " ".join(titles(palette_of([(107, 4, 187), (110, 8, 190), (112, 2, 185)])))
