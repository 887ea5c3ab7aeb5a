import numpy as np
import pytest

import segmenter
from segmenter.editing.drawn import drawn_from, result_of
from segmenter.editing.pixels import NothingToEdit, Sketch
from segmenter.result import origin_of
from tests.support.driver import INKS
from tests.support.scenes import stripes

FLAG = stripes(INKS[:2], [60, 40])


def edited(result, edit, drawn=None):
    sketch = Sketch(result, drawn or drawn_from(result))
    drawn, selection = sketch.finished(edit(sketch))
    return result_of(drawn, origin_of(result).picture, result.settings), drawn, selection


@pytest.mark.parametrize("style", ["regions", "poster", "tones", "shapes"])
def test_drawn_segments_export_as_their_result_does(photo, style, tmp_path):
    result = segmenter.segment(photo, style=style, segments=5)
    again = result_of(drawn_from(result), origin_of(result).picture, result.settings)
    first, second = (
        segmenter.save_result(one, tmp_path / name, exports="all") for name, one in (("a", result), ("b", again))
    )
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


def test_the_brush_spreads_the_segment_it_starts_on():
    result, _, _ = edited(segmenter.segment(FLAG), lambda sketch: sketch.paint([(70, 20), (30, 20)], 5))
    rows, columns = np.indices(FLAG.shape[:2]) + 0.5
    away = np.hypot(rows - 20, np.maximum(30 - columns, 0))
    assert (result.labels[away < 4.5] == 2).all()
    assert (result.labels[(away > 6) & (columns < 60)] == 1).all()
    assert result.colors.tolist() == result.mean_colors.tolist()


@pytest.mark.parametrize(
    ("points", "area"),
    [
        ([(20.5, -5), (20.5, 50)], 20 * 40),
        ([(20.5, 12), (20.5, 28)], 20 * 40),
        ([(-3, 10.5), (64, 10.5)], 10 * 60),
        ([(10.5, 10.5), (30.5, 10.5), (30.5, 30.5), (10.5, 30.5), (10.5, 10.5)], 19 * 19),
    ],
)
def test_the_knife_splits_across_short_or_around(points, area):
    result, _, selection = edited(segmenter.segment(FLAG), lambda sketch: sketch.slice(points, frozenset()))
    assert (sorted(result.areas), selection) == (sorted([area, 1600, 2400 - area]), {3})


def test_gestures_that_do_nothing_say_so():
    for edit in (
        lambda one: one.paint([(9, 9)], 3),
        lambda one: one.slice([(9, 9)], frozenset()),
        lambda one: one.paint([(-9, 9)], 30),
    ):
        with pytest.raises(NothingToEdit):
            edited(segmenter.segment(FLAG), edit)


def test_paints_keep_their_numbers():
    result = segmenter.segment(FLAG, style="shapes", palette=["#000000=Ink", "#1ea046", "#c81e28", "#ffffff"])
    result, _, selection = edited(result, lambda sketch: sketch.slice([(20.5, 0), (20.5, 40)], frozenset()))
    assert (result.areas.tolist(), selection, result.titles[0]) == ([0, 1600, 1600, 0, 800], {5}, "Ink")


@pytest.mark.parametrize("seed", range(4))
def test_any_edits_leave_sound_segments(photo, seed):
    rng = np.random.default_rng(seed)
    image = np.dstack([photo, np.uint8(255) * (np.arange(210) % 70 > 5)[None].repeat(140, 0)])
    result, drawn = segmenter.segment(image, style=["regions", "poster"][seed % 2], segments=6), None
    analysis, refused = origin_of(result).analysis, 0
    for _ in range(12):
        points = rng.uniform(-20, 220, (rng.integers(1, 4), 2)).tolist()
        some = frozenset(rng.integers(1, result.count + 1, 2).tolist())
        edit = rng.choice(
            [
                lambda one: one.paint(points, rng.uniform(0, 40)),  # noqa: B023
                lambda one: one.slice(points, some),  # noqa: B023
                lambda one: one.merge(some),  # noqa: B023
                lambda one: one.halve(some, analysis),  # noqa: B023
            ]
        )
        try:
            result, drawn, selection = edited(result, edit, drawn)
        except NothingToEdit:
            refused += 1
            continue
        assert ((result.labels == 0) == (image[..., 3] == 0)).all()
        assert result.areas.tolist() == sorted(np.bincount(result.labels.ravel())[1:], reverse=True)
        assert result.areas.all() and selection <= set(range(1, result.count + 1))
    assert refused <= 8
