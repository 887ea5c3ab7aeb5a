"""The table of styles. Each that can be chosen, as NAME, runs `analyse` in `styles/NAME.py`.

Other code asks a style's record what the style does, and never compares its name.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple


class Bandwidths(NamedTuple):
    spatial: float  # as a share of the long side
    color: float  # in CIELAB units


@dataclass(frozen=True, kw_only=True)
class Style:
    name: str
    label: str
    """Where the app offers a choice of styles."""
    help: str
    noun: str
    """What the app calls its segments."""
    slider_end: int
    """The most segments that the app's slider usually offers."""
    bandwidths: Bandwidths | None = None
    """The defaults of a style that seeks modes with a method. None for one that uses no method."""
    merges_superpixels: bool = False
    """Its modes are small superpixels, which a merge tree joins into connected segments."""
    takes_deep_features: bool = False
    """It can also go by the tokens of the encoder."""
    modes_are_segments: bool = False
    """Each mode is a segment, so a false mode shows, and the number of segments is the number of clusters."""
    mean_colored: bool = False
    """A segment is shown in its mean colour, and not in its commonest."""
    uses_paints: bool = False
    """Each segment is a named paint. It takes `palette`, `detail` and `emphasis`. Each count needs a new analysis."""
    takes_cuts: bool = False
    """Its segments are bands of lightness, which `cuts` may part and `simplify` cleans."""
    takes_smoothing: bool = True
    """The mode filter runs on its labels. Otherwise the style makes smooth borders itself."""
    is_taught: bool = False
    """Its segments are a classifier's classes. No setting asks for it, and its results cannot be cut again."""
    too_few_note: str = "Smaller bandwidths may find more."
    """Follows the note that there are fewer segments than were asked for."""
    one_segment_note: str = "The image has no clear border. Pass --segments N to split it all the same."
    """What the command says when the image, left to decide, gives a single segment."""

    @property
    def uses_method(self) -> bool:
        return self.bandwidths is not None


REGIONS_BANDWIDTHS = Bandwidths(spatial=0.01, color=6.0)
POSTER_BANDWIDTHS = Bandwidths(spatial=0.25, color=3.0)

REGIONS = Style(
    name="regions",
    label="Regions",
    help="connected, object-like areas",
    noun="Regions",
    slider_end=300,
    bandwidths=REGIONS_BANDWIDTHS,
    merges_superpixels=True,
    takes_deep_features=True,
    mean_colored=True,
)
POSTER = Style(
    name="poster",
    label="Poster, with the texture",
    help="flat colours, which may be scattered",
    noun="Colours",
    slider_end=64,
    bandwidths=POSTER_BANDWIDTHS,
    modes_are_segments=True,
)
TONES = Style(
    name="tones",
    label="Tones",
    help="bands of lightness",
    noun="Values",
    slider_end=16,
    takes_cuts=True,
    too_few_note="It has no more tones.",
    one_segment_note=(
        "Its lightness has just one peak. Pass --segments 4 --simplify 0.5 for a value study, or --segments 2 for a "
        "threshold."
    ),
)
SHAPES = Style(
    name="shapes",
    label="Clean shapes",
    help="clean flat art in a palette's colours",
    noun="Colours",
    slider_end=32,
    takes_deep_features=True,
    uses_paints=True,
    takes_smoothing=False,
    too_few_note="No more of its colours fill a shape.",
)
CLASSES = Style(name="classes", label="Classes", help="taught classes", noun="Classes", slider_end=255, is_taught=True)
STYLES = {style.name: style for style in (REGIONS, POSTER, TONES, SHAPES, CLASSES)}
CHOICES = {name: style for name, style in STYLES.items() if not style.is_taught}
"""Those that the setting `style` offers."""


def styles_that(qualifies: Callable[[Style], bool]) -> str:
    """Name some styles for a message: "poster or shapes"."""
    return " or ".join(name for name, style in CHOICES.items() if qualifies(style))
