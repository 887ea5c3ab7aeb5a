"""Decide which class each number or colour of the marks stands for, the same in every file."""

import colorsys
import csv
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import ImageColor

from segmenter.classes.mark_files import Marks
from segmenter.errors import SegmenterError, SettingError, counted
from segmenter.palette.titles import plain_words
from segmenter.settings.classes import MOST_CLASSES, Rgb, checked_classes, usual_color, usual_name
from segmenter.settings.palette import Named, one_line

SAME_PAINT = 48
"""In sRGB steps: two files' strokes are of one brush if no channel differs by more."""
SAME_WORD = 0.85
"""How far a stroke may lie from the colour that a name gives. Between full colours, that is 50 degrees of hue."""
FIRST_HUE = 335 / 360
"""The rainbow starts here, so that crimson counts as red."""
PINK_LIGHTNESS = 0.75
GREY_CHROMA = 32
"""In sRGB steps."""
MOST_TOLD = 8
"""A message lists so many files or colours."""


class Name(NamedTuple):
    text: str
    color: Rgb | None = None


class Legend(NamedTuple):
    classes: tuple[Named, ...]
    numbers: list[dict[int, int]]
    """For each file, the class of each of its values."""
    guess: str = ""
    """A note, if only their order gave the names to the colours."""


def _color_in(text: str) -> Rgb | None:
    try:
        red, green, blue = ImageColor.getrgb("".join(text.split()))[:3]
    except ValueError:
        return None
    return red, green, blue


def _read_name(entry: str) -> Name:
    """It is NAME, NAME=COLOUR or COLOUR=NAME."""
    (first, _, rest), (start, _, last) = entry.partition("="), entry.rpartition("=")
    readings = [Name(start, _color_in(last)), Name(rest, _color_in(first))]
    if first.lstrip().startswith("#"):
        readings.reverse()
    name = next((one for one in readings if one.text and one.color), Name(entry))
    return name._replace(text=one_line(name.text))


def read_names(lists: Sequence[str]) -> list[Name]:
    """Each list has commas between its names. A name that holds a comma stands in double quotes."""
    entries: list[str] = []
    for text in map(one_line, lists):
        try:
            entries += next(csv.reader([text], skipinitialspace=True, strict=True)) or [""]
        except csv.Error:
            entries += text.split(",")
    names = list(map(_read_name, entries))
    checked_classes([Named(usual_color(1), name.text) for name in names])
    return names


def color_words(rgb: Rgb) -> str:
    return f"{plain_words(rgb)} {Named(rgb).text}"


def _told(items: Sequence[object]) -> str:
    more = [f"and {len(items) - MOST_TOLD} more"] if len(items) > MOST_TOLD else []
    return ", ".join([*map(str, items[:MOST_TOLD]), *more])


def _files(marks: Sequence[Marks]) -> str:
    return _told(list(dict.fromkeys(one.path for one in marks)))


def _hls(rgb: Rgb) -> tuple[float, float, float]:
    return colorsys.rgb_to_hls(*(channel / 255 for channel in rgb))


def _rainbow_place(rgb: Rgb) -> tuple[bool, float, float]:
    """Red, orange, yellow, green, blue, purple and pink, and then black, grey and white."""
    hue, lightness, _ = _hls(rgb)
    if max(rgb) - min(rgb) < GREY_CHROMA:
        return True, 0, lightness
    return False, hue - (hue >= FIRST_HUE and lightness < PINK_LIGHTNESS), -lightness


def _as_seen(rgb: Rgb) -> tuple[float, float, float]:
    """Place a colour so that hue counts most, as it does in its everyday name."""
    hue, lightness, _ = _hls(rgb)
    strength = math.sqrt((max(rgb) - min(rgb)) / 255)
    return strength * math.cos(math.tau * hue), strength * math.sin(math.tau * hue), lightness


def _pairs(
    first: Sequence[Sequence[float]], second: Sequence[Sequence[float]], norm: float, reach: float
) -> dict[int, int]:
    """Pair points of `first` with points of `second` within reach, the nearest first, and each at most once."""
    gaps = np.linalg.norm(np.reshape(first, (-1, 1, 3)) - np.reshape(second, (1, -1, 3)), norm, axis=2)
    pairs: dict[int, int] = {}
    for own, other in sorted(np.argwhere(gaps <= reach).tolist(), key=lambda pair: gaps[tuple(pair)]):
        if own not in pairs and other not in pairs.values():
            pairs[own] = other
    return pairs


def _brushes(marks: Sequence[Marks]) -> tuple[list[Rgb], list[dict[int, int]]]:
    """Return the distinct colours of all the strokes, and for each file which of them each of its values is."""
    brushes: list[Rgb] = []
    uses: list[dict[int, int]] = []
    for one in marks:
        own = one.colors if one.is_painted else {}
        pairs = _pairs(list(own.values()), brushes, np.inf, SAME_PAINT)
        uses.append({})
        for place, (value, color) in enumerate(own.items()):
            uses[-1][value] = pairs.get(place, len(brushes))
            brushes += [] if place in pairs else [color]
    return brushes, uses


def _roster(names: Sequence[Name], known: Sequence[Named]) -> list[Name]:
    """Return the known classes, and then the new names. Each has only the colour that `names` gives it."""
    given = {name.text.casefold(): name for name in names}
    old = [Name(one.name, given.pop(one.name.casefold(), Name("")).color) for one in known]
    return old + list(given.values())


def _stated_classes(brushes: Sequence[Rgb], roster: Sequence[Name], known: Sequence[Named]) -> dict[int, int]:
    """Return the class, from 1, of each brush whose colour a name gives, or a known class has."""
    stated = {number: name.color for number, name in enumerate(roster, 1) if name.color}
    pairs = _pairs(list(map(_as_seen, brushes)), list(map(_as_seen, stated.values())), 2, SAME_WORD)
    classes = {brush: list(stated)[place] for brush, place in pairs.items()}
    free = [brush for brush in range(len(brushes)) if brush not in classes]
    unclaimed = [number for number in range(1, len(known) + 1) if number not in classes.values()]
    pairs = _pairs([brushes[one] for one in free], [known[one - 1].rgb for one in unclaimed], np.inf, SAME_PAINT)
    return classes | {free[own]: unclaimed[other] for own, other in pairs.items()}


def _brush_classes(
    brushes: Sequence[Rgb], marks: Sequence[Marks], roster: Sequence[Name], known: Sequence[Named], has_names: bool
) -> tuple[dict[int, int], dict[int, int]]:
    """Return the brushes' stated classes, and those of the rest, which take the new names in the rainbow's order."""
    classes = _stated_classes(brushes, roster, known)
    left = sorted(set(range(len(brushes))) - set(classes), key=lambda brush: _rainbow_place(brushes[brush]))
    plain = [number for number, name in enumerate(roster, 1) if number > len(known) and not name.color]
    painted = [one for one in marks if one.is_painted]
    told = _told([color_words(brushes[brush]) for brush in left])
    remedy = 'Say which colour each class has, like --names "sky=blue,tree=green"'
    if left and len(painted) < len(marks):
        raise SettingError(f"Some marks are numbers, but those in {_files(painted)} are colours: {told}. {remedy}.")
    if left and has_names and not classes and not plain:
        raise SettingError(
            f"{_files(painted)} has none of the colours that the names give, but only {told}. "
            "Give each picture first, and then its marks."
        )
    if left and has_names and len(left) != len(plain):
        raise SettingError(
            f"{counted(len(left), 'colour')} in {_files(painted)} ({told}) must share {counted(len(plain), 'name')}. "
            f"{remedy}, and paint each class in one opaque colour."
        )
    return classes, dict(zip(left, plain or itertools.count(len(roster) + 1), strict=False))


def _guess(classes: Sequence[Named]) -> str:
    """`classes` are those whose names were given without a colour, and went to strokes."""
    if len(classes) <= 1:
        return ""
    words = [plain_words(one.rgb).split()[-1] for one in classes]
    if len(set(words)) < len(words) or not all(map(_color_in, words)):
        words = [Named(one.rgb).text for one in classes]
    pairs = ",".join(f"{one.name}={word}" for one, word in zip(classes, words, strict=True))
    return (
        f'The names went to the colours in the rainbow\'s order, as if you had passed --names "{pairs}". '
        "If that is wrong, give each name its colour in this way."
    )


def _palette_colors(marks: Sequence[Marks]) -> dict[int, Rgb]:
    """Return the colour that label images give each number. An editor may have numbered each file's colours anew."""
    colors: dict[int, Rgb] = {}
    firsts: dict[Rgb, tuple[int, Marks]] = {}
    for one in marks:
        for value, color in one.colors.items() if not one.is_painted else ():
            number, first = firsts.setdefault(color, (value, one))
            if number != value and one.colors.get(number) != color:
                raise SegmenterError(
                    f"The colour {color_words(color)} is number {number} in {first.path}, but {value} in {one.path}. "
                    "Give the files one palette, or save them as RGB."
                )
            colors.setdefault(value, color)
    return colors


def _check_order(marks: Sequence[Marks], names: Sequence[Name], known: Sequence[Named]) -> None:
    """Numbers stand for the known classes in their order, so names in another order would mislead."""
    numbered, old = [one for one in marks if not one.is_painted], [one.name for one in known]
    listed = [name.text.casefold() for name in names]
    places = [listed.index(name.casefold()) for name in old if name.casefold() in listed]
    if len(numbered) == len(marks) and places and places != list(range(len(old))):
        raise SettingError(
            f"The numbers in {_files(numbered)} stand for the classifier's classes: {_told(old)}. "
            "Name all of these first and in this order, or name only new classes."
        )


def _check_complete(legend: Legend, marks: Sequence[Marks], known: int) -> None:
    marked = {number for own in legend.numbers for number in own.values()}
    if len(marked) == 1 and len(legend.classes) == 1:
        raise SegmenterError(
            f"Only one class is marked in {_files(marks)}. Mark at least two, such as a thing and its ground."
        )
    for number, one in enumerate(legend.classes, 1):
        if number > known and number not in marked:
            raise SegmenterError(
                f"Class {number}, '{one.name}', has no marks in {_files(marks)}. Paint some, or leave the class out."
            )


def legend_of(marks: Sequence[Marks], names: Sequence[Name], known: Sequence[Named] = ()) -> Legend:
    """`known` are the classes of a classifier that is taught further. They keep their numbers, names and colours."""
    _check_order(marks, names, known)
    brushes, uses = _brushes(marks)
    roster = _roster(names, known)
    stated, by_order = _brush_classes(brushes, marks, roster, known, has_names=bool(names))
    of_brush = stated | by_order
    numbers = [
        {value: of_brush[own[value]] if one.is_painted else value for value in one.values}
        for one, own in zip(marks, uses, strict=True)
    ]
    for one, own in zip(marks, numbers, strict=True):
        highest = max(own.values())
        if highest > MOST_CLASSES:
            raise SegmenterError(f"With {one.path}, there are over {MOST_CLASSES} classes. Paint each in one colour.")
        if names and highest > len(roster):
            raise SettingError(
                f"{one.path} holds class {highest}, but there are names for only {len(roster)}. Name each class."
            )
    count = max(len(roster), *(max(own.values()) for own in numbers))
    roster += [Name(usual_name(number)) for number in range(len(roster) + 1, count + 1)]
    colors = _palette_colors(marks) | {number: name.color for number, name in enumerate(roster, 1) if name.color}
    colors |= {number: brushes[brush] for brush, number in of_brush.items()}
    new = [Named(colors.get(number, usual_color(number)), name.text) for number, name in enumerate(roster, 1)]
    guessed = sorted(by_order.values()) if names else []
    classes = checked_classes([*known, *new[len(known) :]])
    legend = Legend(classes, numbers, _guess([classes[number - 1] for number in guessed]))
    _check_complete(legend, marks, len(known))
    return legend
