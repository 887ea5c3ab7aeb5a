"""The constants of the method `auto`. Lengths are in CIELAB units, and densities in shares of the picture.

`scripts/train.py palette` searches around them. The two bonuses come from a grid search on the same kinds of picture.
"""

from typing import NamedTuple


class Tuning(NamedTuple):
    speck_unrest: float = 14.0
    """A pixel this far from its neighbours counts half."""
    patch_unrest: float = 6.0
    """A pixel this far from its neighbours counts half as part of a patch."""
    narrow_bandwidth: float = 2.5
    """Of the mean shift step that draws the shades of a pigment together."""
    wide_bandwidth: float = 6.8
    """Colours within about this are one pigment, and share its bonus."""
    rarity_power: float = 0.2
    """A colour counts by its density to minus this power, so that a broad ground cannot take every swatch."""
    pigment_bonus: float = 1.5
    """What a distinct pigment weighs whatever its area, where the whole picture weighs 1."""
    salience_bonus: float = 2.0
    """A wholly salient pixel counts towards that so many times as much as one in an even patch.

    At 0, no swatch goes to a salient accent, and the others need not move to make up for one.
    """
    least_pigment: float = 0.00087
    """A pigment of this share gets a quarter of the bonus."""


TUNED = Tuning()
