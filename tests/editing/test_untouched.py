"""Edits and changes of count leave alone whatever they are not about."""

import csv
import functools
import io
from pathlib import Path

import numpy as np
import pytest
from skimage.measure import label as parts_of

import segmenter
from segmenter.editing.carrying import carried_to_count
from segmenter.editing.drawn import result_of
from segmenter.editing.pixels import NothingToEdit
from segmenter.export.results import result_files
from segmenter.result import origin_of
from segmenter.settings.pages import read_page
from tests.editing.test_pixels import edited


def exported(result):
    """Return what the files say of each segment, whatever its number, by its mask's file."""
    files = dict(result_files(result, Path(), "a", ("masks", "cutouts", "csv"), read_page("A4")))
    rows = csv.DictReader(io.StringIO(files[Path("a.csv")].decode("utf-8-sig")))
    names, said = origin_of(result).names or [""] * result.count, {}
    for number, row in enumerate(rows, 1):
        facts = {key: value for key, value in row.items() if key not in ("label", "name")}
        pictures = (files[Path(f"a.{folder}", f"{number:04}.png")] for folder in ("masks", "cutouts"))
        said[number] = *pictures, facts, names[number - 1]
    return said


def random_edit(rng, result, analysis):
    """Return an edit, and the labels that it may change."""
    some = frozenset(rng.integers(1, result.count + 1, 2).tolist())
    points = rng.uniform(0, 140, (2, 2)).tolist()
    along = np.rint(np.linspace(*points, 200)).astype(int)
    brushed = {int(one) for x, y in along for one in result.labels[max(y - 4, 0) : y + 5, max(x - 4, 0) : x + 5].flat}
    crosses = bool(some & {int(result.labels[min(y, 139), x]) for x, y in along[::20]})
    edits = [
        (lambda one: one.name(some, "Named"), some),
        (lambda one: one.recolor(some, (1, 2, 3)), some),
        (lambda one: one.merge(some), some),
        (lambda one: one.halve(some, analysis), some),
        (lambda one: one.halve(some, analysis), some),
        (lambda one: one.paint(points, 2), brushed),
        (lambda one: one.slice(points, some), some if crosses else brushed),
    ]
    return edits[rng.integers(len(edits))]


@pytest.mark.parametrize(
    ("seed", "style"), list(enumerate(["regions", "regions", "poster", "tones", "shapes", "tones"]))
)
def test_any_edits_leave_the_other_segments_as_they_were(photo, style, seed):
    rng = np.random.default_rng(seed)
    result, drawn = segmenter.segment(photo, style=style, segments=9, simplify=0.5 * (seed > 4)), None
    analysis, before, compared = origin_of(result).analysis, exported(result), 0
    for _ in range(10):
        edit, touched = random_edit(rng, result, analysis)
        try:
            after, drawn, _ = edited(result, edit, drawn)
        except NothingToEdit:
            continue
        files = exported(after)
        for label in set(before) - touched:
            inside = result.labels == label
            number = after.labels[inside][0]
            assert ((after.labels == number) == inside).all()
            assert files[number] == before[label]
            assert (after.colors[number - 1] == result.colors[label - 1]).all()
            compared += 1
        result, before = after, files
    assert compared >= 15


@pytest.mark.parametrize("smooth", [1, 4])
def test_a_split_scatters_no_specks(photo, smooth):
    start = segmenter.segment(photo, segments=8, smooth=smooth)
    named, drawn, _ = edited(start, lambda one: one.name([1], "First"))
    for label in range(1, 6):
        halve = functools.partial(lambda one, label: one.halve({label}, origin_of(start).analysis), label=label)
        result, _, _ = edited(named, halve, drawn)
        assert (result.count, parts_of(result.labels).max()) == (9, 9)


def recounted(start, drawn, count):
    found = carried_to_count(drawn, start.cut, count, is_nested=start.settings.style == "regions")
    return result_of(found.drawn, origin_of(start).picture, start.settings), found.lost


@pytest.mark.parametrize("count", [11, 12, 14, 20])
def test_another_count_keeps_names_colours_and_shapes(photo, count):
    start = segmenter.segment(photo, segments=12)
    loop = [(20.5, 20.5), (34.5, 20.5), (34.5, 34.5), (20.5, 34.5), (20.5, 20.5)]
    result, drawn, made = edited(start, lambda one: one.slice(loop, frozenset()))
    result, drawn, _ = edited(result, lambda one: one.name(made, "Patch") | one.recolor(made, (1, 2, 3)), drawn)
    after, lost = recounted(start, drawn, count)
    row = origin_of(after).names.index("Patch")
    assert (after.count, lost, after.colors[row].tolist()) == (count, 0, [1, 2, 3])
    assert ((after.labels == row + 1) == (result.labels == min(made))).all()
    assert parts_of(after.labels).max() <= count + parts_of(result.labels).max() - result.count


def test_one_more_region_changes_just_one(photo):
    start = segmenter.segment(photo, segments=12, smooth=3)
    result, drawn, _ = edited(start, lambda one: one.merge(frozenset({11, 12})))
    after, _ = recounted(start, drawn, 12)
    pairs = np.unique(np.stack([result.labels.ravel(), after.labels.ravel()]), axis=1)
    assert (after.count, pairs.shape[1]) == (12, 12)


def test_a_name_does_not_spread_over_what_swallows_it(photo):
    start = segmenter.segment(photo, segments=12)
    _, drawn, _ = edited(start, lambda one: one.name([12], "Small"))
    after, lost = recounted(start, drawn, 1)
    assert (origin_of(after).names, lost) == (("",), 1)
