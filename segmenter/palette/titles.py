"""Plain words for colours, by rule from lightness, chroma and hue, in the manner of the ISCC-NBS system.

The rules work in OKLCH, where a hue keeps its name as it lightens. Lightness runs from 0 to 1, chroma up to about 0.32,
and hue in degrees. The borders were set by eye, and checked on every second name of the xkcd colour survey.
"""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from segmenter.imaging.color.cielab import to_oklch
from segmenter.palette.paints import Rgb, is_paint_name, paint_names

Bands = tuple[tuple[float, str], ...]
"""Words, each with the value below which it holds."""

NEUTRAL_CHROMA = 0.012
TINTED_CHROMA = 0.038
GREYISH_CHROMA = 0.065
VIVID_CHROMA = 0.18
DEEP_CHROMA = 0.12
FULL_CHROMA_FROM = 0.6
"""Below this lightness, a colour looks more colourful than its chroma says."""
BLACK_LIGHTNESS = 0.17
NEUTRALS: Bands = (
    (0.24, "black"),
    (0.36, "very dark grey"),
    (0.52, "dark grey"),
    (0.72, "grey"),
    (0.86, "light grey"),
    (0.94, "pale grey"),
    (np.inf, "white"),
)
TINTS: Bands = (
    (35, "reddish"),
    (85, "brownish"),
    (115, "yellowish"),
    (190, "greenish"),
    (285, "bluish"),
    (345, "purplish"),
    (360, "reddish"),
)
PALE_TINTS = {"reddish": "pinkish", "brownish": "yellowish"}
PALE_FROM = 0.8
# fmt: off
HUES: tuple[tuple[float, Bands], ...] = (
    (8, ((0.56, "purplish red"), (np.inf, "pink"))),
    (20, ((0.63, "red"), (np.inf, "pink"))),
    (35, ((0.69, "red"), (np.inf, "pink"))),
    (42, ((0.54, "reddish brown"), (0.72, "reddish orange"), (np.inf, "yellowish pink"))),
    (68, ((0.58, "brown"), (0.66, "brownish orange"), (np.inf, "orange"))),
    (86, ((0.55, "brown"), (0.72, "yellowish brown"), (np.inf, "orange yellow"))),
    (102, ((0.62, "olive brown"), (0.68, "brownish yellow"), (np.inf, "yellow"))),
    (116, ((0.66, "olive green"), (np.inf, "greenish yellow"))),
    (128, ((0.62, "olive green"), (np.inf, "yellow green"))),
    (136, ((np.inf, "yellowish green"),)),
    (168, ((np.inf, "green"),)),
    (192, ((np.inf, "bluish green"),)),
    (218, ((np.inf, "greenish blue"),)),
    (272, ((np.inf, "blue"),)),
    (288, ((np.inf, "purplish blue"),)),
    (298, ((np.inf, "bluish purple"),)),
    (322, ((np.inf, "purple"),)),
    (338, ((0.68, "purple"), (np.inf, "purplish pink"))),
    (352, ((0.58, "reddish purple"), (np.inf, "purplish pink"))),
    (360, ((0.54, "purplish red"), (np.inf, "pink"))),
)
# fmt: on
"""Up to each hue, its names by lightness."""
DULL_NAMES = {
    "reddish orange": "reddish brown",
    "brownish orange": "brown",
    "orange": "brown",
    "orange yellow": "yellowish brown",
    "brownish yellow": "yellowish brown",
}
DULL_CHROMA, DULL_LIGHTNESS = 0.105, 0.8
"""Below both of these, people call an orange brown."""
STRONG_NAMES = {"brown": "brownish orange", "reddish brown": "brownish red"}
STRONG_CHROMA = 0.14
USUAL_LIGHTNESS = {
    "red": 0.55,
    "pink": 0.74,
    "orange": 0.72,
    "brown": 0.5,
    "yellow": 0.87,
    "green": 0.63,
    "blue": 0.58,
    "purple": 0.52,
}
DEPTHS: Bands = ((-0.23, "very dark"), (-0.1, "dark"), (0.1, ""), (0.25, "light"), (np.inf, "very light"))
"""By lightness less the usual one of the basic colour."""


def _band(bands: Sequence[tuple[float, object]], value: float) -> int:
    return min(bisect.bisect(bands, value, key=lambda band: band[0]), len(bands) - 1)


def _word(bands: Bands, value: float) -> str:
    return bands[_band(bands, value)][1]


def _grey(lightness: float, chroma: float, hue: float) -> str:
    *depth, noun = _word(NEUTRALS, lightness).split()
    tint = _word(TINTS, hue)
    tint = PALE_TINTS.get(tint, tint) if lightness > PALE_FROM else tint
    return " ".join([*depth, noun] if chroma < NEUTRAL_CHROMA else [*depth, tint, noun])


def _modifier(depth: str, lightness: float, chroma: float) -> str:
    if chroma < GREYISH_CHROMA:
        return {"very light": "very pale"}.get(depth, "pale") if lightness > PALE_FROM else f"{depth} greyish"
    if chroma > VIVID_CHROMA and "dark" not in depth:
        return "bright" if depth else "vivid"
    return depth.replace("dark", "deep") if chroma > DEEP_CHROMA else depth


def plain_words(rgb: Rgb) -> str:
    lightness, chroma, hue = to_oklch(rgb)
    strength = chroma / min(1.0, 1 - FULL_CHROMA_FROM + lightness)
    if strength < TINTED_CHROMA or lightness < BLACK_LIGHTNESS:
        return _grey(lightness, chroma, hue)
    name = _word(HUES[_band(HUES, hue)][1], lightness)
    if chroma < DULL_CHROMA and lightness < DULL_LIGHTNESS:
        name = DULL_NAMES.get(name, name)
    elif chroma > STRONG_CHROMA:
        name = STRONG_NAMES.get(name, name)
    depth = _word(DEPTHS, lightness - USUAL_LIGHTNESS[name.split()[-1]])
    modifier = _modifier(depth, lightness, strength)
    if modifier.endswith("greyish"):  # One "-ish" is enough.
        name = " ".join(word for word in name.split() if not word.endswith("ish"))
    return f"{modifier} {name}".strip()


def _made_titles(colors: Sequence[Rgb], names: Sequence[str]) -> dict[Rgb, str]:
    """Return plain words for each colour without a name. Where colours would share them, all but one get a paint's."""
    titles = {rgb: plain_words(rgb) for rgb, name in zip(colors, names, strict=True) if not name}
    taken = {name.lower() for name in names}
    alike = defaultdict(list)
    for rgb, words in titles.items():
        alike[words].append(rgb)
    shared = {words: group for words, group in alike.items() if len(group) > 1 or words in taken}
    if shared:
        titles |= paint_names(list(shared.values()), [words not in taken for words in shared], taken | set(alike))
    return titles


def own_names(colors: Sequence[Rgb], titles: Sequence[str]) -> list[str]:
    """Return the titles of a file, with "" for each that the rules would make again and so is not the user's."""
    names = ["" if title and title == plain_words(rgb) else title for rgb, title in zip(colors, titles, strict=True)]
    without_paints = ["" if is_paint_name(name) else name for name in names]
    if without_paints == names:
        return names
    made = distinct_titles(colors, without_paints)
    are_made = all(name == title for name, title in zip(names, made, strict=True) if is_paint_name(name))
    return without_paints if are_made else names


def distinct_titles(colors: Sequence[Rgb], names: Sequence[str]) -> list[str]:
    """Return a title for each colour: its name if it has one, or else plain words or a paint's. No two are the same."""
    made = _made_titles(colors, names)
    titles = [name or made[rgb] for rgb, name in zip(colors, names, strict=True)]
    # What still repeats gets a number. The user's names are served first.
    wanted = set(titles)
    used: set[str] = set()
    next_number: dict[str, int] = defaultdict(lambda: 2)
    ranks = [() if name else rgb for rgb, name in zip(colors, names, strict=True)]
    for place in sorted(range(len(titles)), key=ranks.__getitem__):
        base = title = titles[place]
        while title in used or (title != base and title in wanted):
            title = f"{base} {next_number[base]}"
            next_number[base] += 1
        used.add(title)
        titles[place] = title
    return titles


def color_titles(colors: np.ndarray, names: Sequence[str] = ()) -> tuple[str, ...]:
    """Return a title for each uint8 colour, of which the first may have names. Only equal colours share one."""
    keys = list(itertools.zip_longest(map(tuple, colors.tolist()), names[: len(colors)], fillvalue=""))
    distinct: list[Any] = list(dict.fromkeys(keys))
    titles = distinct_titles([rgb for rgb, _ in distinct], [name for _, name in distinct])
    return tuple(map(dict(zip(distinct, titles, strict=True)).__getitem__, keys))
