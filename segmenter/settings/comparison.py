"""What can be chosen in a comparison of methods, and the words for its figures."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from segmenter.errors import SettingError, suggest
from segmenter.settings.methods import METHOD_OPTIONS, METHODS, owners_of
from segmenter.settings.segmentation import STYLE, Settings, make_settings
from segmenter.settings.styles import CHOICES, POSTER

ALL = "all"
USUAL_METHODS = ("blurring", "mopup", "discretized", "hmac", "kmodes")
"""All are quick, and they span the kinds: moving every point, finding basins, a hierarchy, and a given number."""
COMPARED_STYLE = dataclasses.replace(
    STYLE,
    default=POSTER.name,
    help="poster shows each mode as a colour, so methods differ most there. In regions they only make the superpixels.",
    words=tuple(name for name, style in CHOICES.items() if style.uses_method),
)
AGREEMENT_MEANS = (
    "Agreement is the share of sampled pixels that a method groups as exact mean shift does. "
    "Lower means different, which need not be worse."
)
SLOW_WARNING = "It can take minutes on a photograph."


def methods_in(lists: Iterable[str]) -> tuple[str, ...]:
    """Return the methods that are named in lists like "hmac,kmodes", each once."""
    names: list[str] = []
    for word in ",".join(lists).replace(",", " ").lower().split():
        if word != ALL and word not in METHODS:
            raise SettingError(f"There is no method {word!r:.40}. {suggest(word, [*METHODS, ALL])}")
        names += METHODS if word == ALL else [word]
    if not names:
        raise SettingError(f"No method is named. Choose from: {', '.join(METHODS)}, or {ALL}.")
    return tuple(dict.fromkeys(names))


def settings_for(method: str, values: Mapping[str, Any]) -> Settings:
    """Give one method the shared settings, without the options that only other methods have."""
    own = {name: value for name, value in values.items() if name not in METHOD_OPTIONS or method in owners_of(name)}
    return make_settings({COMPARED_STYLE.name: COMPARED_STYLE.default, **own, "method": method})
