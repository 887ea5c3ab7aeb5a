"""The names and colours of classes, and the files that hold a classifier."""

import colorsys
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from segmenter.errors import SettingError
from segmenter.settings.extensions import has_extension
from segmenter.settings.palette import Named, one_line

Rgb = tuple[int, int, int]
CLASSIFIER_SUFFIX = ".classes"
MOST_CLASSES = 255
"""Marks are bytes, and 0 is no class."""
LONGEST_NAME = 200
_FIRST_COLORS = "56b4e9", "009e73", "e69f00", "cc79a7", "f0e442", "0072b2", "d55e00", "8f5fd0"
"""All but the last are Okabe and Ito's, which people with colour blindness can tell apart."""
_GOLDEN_TURN = 0.381966
_LIGHTNESSES, _SATURATION = (0.42, 0.58, 0.72), 0.75


def check_classifier_path(path: Path) -> None:
    if has_extension(path) and path.suffix.lower() != CLASSIFIER_SUFFIX:
        raise SettingError(f"{path} cannot hold a classifier. End its name with {CLASSIFIER_SUFFIX}.")


def usual_name(number: int) -> str:
    return f"class {number}"


def usual_color(number: int) -> Rgb:
    """Return the colour of a class, counted from 1, that was given none."""
    if number <= len(_FIRST_COLORS):
        red, green, blue = bytes.fromhex(_FIRST_COLORS[number - 1])
    else:
        shares = colorsys.hls_to_rgb(number * _GOLDEN_TURN % 1, _LIGHTNESSES[number % len(_LIGHTNESSES)], _SATURATION)
        red, green, blue = (round(255 * share) for share in shares)
    return red, green, blue


def check_count(count: int) -> None:
    if count > MOST_CLASSES:
        raise SettingError(
            f"There are {count} classes, over the limit of {MOST_CLASSES}. Join some, or leave them out."
        )


def checked_classes(classes: Sequence[Named]) -> tuple[Named, ...]:
    """Return the classes with each name on one line. Refuse too many, and names that are empty, long or twins."""
    check_count(len(classes))
    checked = tuple(Named(one.rgb, one_line(one.name)) for one in classes)
    seen: dict[str, int] = {}
    for number, (_, name) in enumerate(checked, 1):
        if not name:
            raise SettingError(f"Class {number} has an empty name. Give it one.")
        if len(name) > LONGEST_NAME:
            raise SettingError(f"The name of class {number} is too long. Keep it to {LONGEST_NAME} characters.")
        twin = seen.setdefault(unicodedata.normalize("NFC", name).casefold(), number)
        if twin != number:
            raise SettingError(f"Classes {twin} and {number} have the same name, '{name}'. Give each its own.")
    return checked
