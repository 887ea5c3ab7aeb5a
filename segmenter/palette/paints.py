"""The names that painters give to colours, with which colours that have the same plain words are told apart.

Each value is a model's estimate of how the name is commonly used, and no measurement of a maker's paint.
"""

import functools
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from segmenter.imaging.color.cielab import to_lab, to_oklch
from segmenter.modes.nearby import squared_distances
from segmenter.settings.palette import Named

Rgb = tuple[int, int, int]

# fmt: off
PAINTS = {
    "lamp black": "050506", "ivory black": "1b1917", "blue black": "12161f", "green black": "121b15",
    "brown black": "22150e", "charcoal grey": "333436", "Payne's grey": "38434f", "graphite grey": "4d4d4f",
    "slate grey": "66727e", "pewter grey": "77797a", "stone grey": "8e897d", "steel grey": "8c97a1",
    "ash grey": "a6a6a2", "dove grey": "b8b1b0", "silver grey": "c4c6c9", "pearl grey": "dad9d6",
    "mouse grey": "665f57", "Davy's grey": "595c50", "lichen grey": "a3ab9a", "heather grey": "857b89",
    "titanium white": "fefefe", "chalk white": "f0efea", "zinc white": "eef3f7", "ivory white": "faf4e1",
    "cream": "f5e9c4", "parchment": "e4d8bd", "putty": "c2b8a3", "taupe": "87766a",
    "sepia": "40301f", "Van Dyke brown": "3a2a24", "burnt umber": "5d3823", "raw umber": "6a5335",
    "chestnut brown": "7c4529", "mahogany": "54211a", "burnt sienna": "97502d", "raw sienna": "b47a3c",
    "walnut brown": "755845", "cinnamon brown": "9c6a45", "fawn": "b3947a", "tan": "cba074",
    "bronze": "8a6a2c", "khaki": "a59869", "sand": "d8c196", "buff": "e6c9a3", "clay": "a87862",
    "yellow ochre": "cb9c3d", "gold ochre": "c4851f", "Naples yellow": "f2d88a", "straw yellow": "d9c775",
    "cadmium yellow": "fbcf12", "lemon yellow": "f6ee45", "primrose yellow": "f3efa0", "Indian yellow": "f0a81e",
    "mustard yellow": "bfa226", "cadmium orange": "f2801c", "burnt orange": "c65f1a", "apricot": "f0ab6c",
    "peach": "f7c3a2", "terracotta": "c26a48", "coral": "f07a62", "salmon pink": "eb9c88",
    "vermilion": "e5432a", "cadmium red": "d21f24", "Venetian red": "a83c2b", "Indian red": "8a3d38",
    "carmine": "a8142f", "alizarin crimson": "7d1526", "maroon": "4c1420", "rose madder": "cf4a66",
    "old rose": "bb7f80", "rose pink": "ee94ac", "shell pink": "f3d2cd", "opera pink": "f53f96",
    "magenta": "c2238a", "caput mortuum": "5a3a3f", "plum": "6b3159", "aubergine": "35203a",
    "mauve": "a47ba2", "lilac": "cdaedb", "lavender": "aaa5d6", "orchid": "d36fcf",
    "cobalt violet": "9143b0", "dioxazine purple": "4a2380", "ultramarine violet": "6651b0", "indigo": "222a4d",
    "ultramarine": "2436b0", "cobalt blue": "1f59b8", "Prussian blue": "123550", "navy blue": "141d63",
    "cerulean blue": "2e86c1", "cornflower blue": "6c93e2", "sky blue": "86bde8", "powder blue": "b7cfe0",
    "ice blue": "d8e9f2", "slate blue": "56688f", "steel blue": "527a99", "smoke blue": "869db8",
    "petrol blue": "1d5563", "teal": "247f80", "turquoise": "3cc0c4", "duck-egg blue": "a9d6d2",
    "verdigris": "5aa692", "viridian": "24805f", "phthalo green": "0f4436", "emerald green": "1fae66",
    "Hooker's green": "2f5a30", "forest green": "20371d", "sap green": "507a2a", "grass green": "4fa336",
    "leaf green": "7da34a", "lime green": "9fd432", "green gold": "98992c", "moss green": "6b7338",
    "olive drab": "4b4a26", "terre verte": "5f7a60", "sage green": "8fa07c", "celadon green": "b2cdb0",
    "pistachio green": "bcd088", "mint green": "9ce8b8", "spring green": "45e57a",
    "permanent green": "35c93a", "apple green": "8ae562", "aquamarine": "45e6c5", "cyan": "4fe3f2",
    "manganese blue": "1fa9ea", "royal blue": "3b5fe6", "iris violet": "7d4be8", "amethyst": "a46ee0",
    "fuchsia": "e53be0", "electric blue": "2222e6", "claret": "94114a", "peacock blue": "1f91ad",
    "royal purple": "7012b8",
}
# fmt: on


class _Variant(NamedTuple):
    """How a word before a paint's name changes it, in CIELAB."""

    lightness: float = 0.0
    warmth: float = 0.0  # towards orange
    strength: float = 1.0  # a factor of chroma


VARIANTS = {
    "": _Variant(),
    "light": _Variant(lightness=7),
    "deep": _Variant(lightness=-7),
    "warm": _Variant(warmth=4),
    "cool": _Variant(warmth=-4),
    "muted": _Variant(strength=0.7),
    "rich": _Variant(strength=1.3),
}
ORANGE = np.array([0.6, 0.8])
"""Its direction in a* and b*."""
CHROMA_KNEE = 22.0
GREY_STRETCH = 1.6
"""Near grey, a difference of tint counts by the factor. From that chroma on it counts less and less, as in DIN99."""
WORD_COST = 4.0
REACH = 16.0
"""In those units: what a word before the name adds to the distance, and the furthest that a name is given."""
CHOICES = 16
"""So many of the nearest names are tried for a colour."""


class _Vocabulary(NamedTuple):
    names: list[str]
    points: np.ndarray
    costs: np.ndarray


def _even_hued(colors: Sequence[Rgb]) -> np.ndarray:
    """Return CIELAB with the hue of OKLCH. CIELAB's own hardly tells a strong blue from a purple."""
    lightness, a, b = to_lab(np.array(colors)).T
    hues = np.radians([to_oklch(rgb)[2] for rgb in colors])
    return np.column_stack([lightness, np.hypot(a, b) * np.cos(hues), np.hypot(a, b) * np.sin(hues)])


def _perceived(lab: np.ndarray) -> np.ndarray:
    chroma = np.hypot(lab[:, 1], lab[:, 2]).clip(1e-6) / CHROMA_KNEE
    return np.column_stack([lab[:, 0], lab[:, 1:] * (GREY_STRETCH * np.log1p(chroma) / chroma)[:, None]])


@functools.cache
def _vocabulary() -> _Vocabulary:
    paints = _even_hued([Named.from_text(code).rgb for code in PAINTS.values()])
    names, colors, costs = [], [], []
    for word, variant in VARIANTS.items():
        for name, lab in zip(PAINTS, paints, strict=True):
            is_extreme = name.endswith(("black", "white"))  # Nobody says "light black" or "muted white".
            is_grey = name.endswith("grey")
            if (is_extreme and variant.lightness) or ((is_extreme or is_grey) and variant.strength != 1):
                continue
            names.append(f"{word} {name}".strip())
            colors.append([lab[0] + variant.lightness, *(lab[1:] * variant.strength + variant.warmth * ORANGE)])
            costs.append(WORD_COST if word else 0.0)
    return _Vocabulary(names, _perceived(np.array(colors)), np.array(costs))


def is_paint_name(title: str) -> bool:
    word, _, rest = title.partition(" ")
    return title in PAINTS or (word in VARIANTS and rest in PAINTS)


def paint_names(groups: Sequence[Sequence[Rgb]], spare: Sequence[bool], taken: Collection[str]) -> dict[Rgb, str]:
    """Give colours different names, the closest matches first. Some get none, if no free name is near.

    If a group is `spare`, its last colour to be served needs no name. `taken` holds names in lower case.
    """
    names, points, costs = _vocabulary()
    offers = []
    for group, colors in enumerate(groups):
        gaps = np.sqrt(squared_distances(_perceived(_even_hued(colors)), points)) + costs
        nearest = np.argpartition(gaps, CHOICES)[:, :CHOICES]
        for rgb, rows, own in zip(colors, nearest.tolist(), np.take_along_axis(gaps, nearest, 1).tolist(), strict=True):
            offers += [(gap, rgb, names[row], group) for row, gap in zip(rows, own, strict=True) if gap <= REACH]
    wanting = [len(colors) - is_spare for colors, is_spare in zip(groups, spare, strict=True)]
    used, given = set(taken), {}
    for _, rgb, name, group in sorted(offers):
        if wanting[group] and rgb not in given and name.lower() not in used:
            given[rgb] = name
            used.add(name.lower())
            wanting[group] -= 1
    return given
