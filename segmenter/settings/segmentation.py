"""The settings of a segmentation, each declared once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from segmenter.errors import SettingError, suggest
from segmenter.settings.methods import LATER_OPTIONS, METHOD, METHOD_OPTIONS, METHODS
from segmenter.settings.options import Option, check_all
from segmenter.settings.palette import COLORS, Named
from segmenter.settings.styles import CHOICES, REGIONS, STYLES, Style, styles_that

BASIC, DEEP = "basic", "deep"

# fmt: off
STYLE = Option("style", "Style", str, REGIONS.name,
               " ".join(f"{name}: {style.help}." for name, style in CHOICES.items()), words=tuple(CHOICES),
               other_words=(("flat", "shapes"), ("vector", "shapes"), ("value", "tones"), ("threshold", "tones")))
FEATURES = Option("features", "Features", str, BASIC,
                  "For regions and shapes. basic: colour and texture. deep: also what things look like, from a model "
                  "of 88 MB that is downloaded once. For shapes, deep turns on the emphasis.", words=(BASIC, DEEP))
SEGMENTS = Option("segments", "Segments", int, None,
                  "Exactly this many regions, colours or tones, where the image has that many. Left out, the image "
                  "decides.", 1)
SPATIAL_BANDWIDTH = Option("spatial_bandwidth", "Reach", float, None,
                           "How far apart pixels still pull on each other, as a share of the long side; inf for colour "
                           "alone. Default: 0.01 for regions, 0.25 for poster.", 0.001, 100, ("inf",))
RANGE_BANDWIDTH = Option("range_bandwidth", "Colour tolerance", float, None,
                         "How different colours still pull on each other, in CIELAB units (black to white is 100). "
                         "auto chooses it from the image. Default: 6 for regions, 3 for poster.", 0.5, 1000, ("auto",))
SMOOTH = Option("smooth", "Smoothing", int, 1,
                "Passes of the majority vote that removes specks and ragged borders; 0 for none.", 0, 100)
SMOOTH_RADIUS = Option("smooth_radius", "Smoothing radius", int, None,
                       "Radius of that vote in pixels; 1 is a pixel and its four neighbours. Left out, it is 1, or "
                       "more on a large poster.", 1, 20)
STRETCH = Option("stretch", "Stretch levels", bool, False,
                 "Spread the values over black to white, as for 12-bit data in a 16-bit file. Outliers do not count.")
DETAIL = Option("detail", "Detail", float, 0.5,
                "For the shapes style: from 0 for a few bold shapes to 1 for fine ones.", 0, 1)
EMPHASIS = Option("emphasis", "Emphasis", bool, False,
                  "For the shapes style: spend detail on the subject and on faces, before patterns and the ground.")
SIMPLIFY = Option("simplify", "Simplify", float, 0.0,
                  "For the tones style: from 0 for a plain threshold of each pixel to 1 for a few broad masses. 0.5 "
                  "suits a value study.", 0, 1)
CUTS = Option("cuts", "Cuts", tuple, None,
              "For the tones style: the lightness values that part the tones, from black at 0 to white at 100, like "
              "30,65. They set the segments.", 0, 100)
BANDS = Option("bands", "Bands", list, None,
               "Of measured data: one band to read as grey, or three as red, green and blue, like 4,3,2. They count "
               "from 1. Left out, all are used.", 1, 65535)
MAX_MEGAPIXELS = Option("max_megapixels", "Size limit", float, 250.0, "Refuse larger images.", 0.000001)
# fmt: on
OPTIONS = (
    STYLE,
    FEATURES,
    SEGMENTS,
    METHOD,
    SPATIAL_BANDWIDTH,
    RANGE_BANDWIDTH,
    SMOOTH,
    SMOOTH_RADIUS,
    STRETCH,
    DETAIL,
    EMPHASIS,
    SIMPLIFY,
    CUTS,
    BANDS,
)
NEWER_OPTIONS = FEATURES, EMPHASIS, SIMPLIFY
"""The first releases refuse these, and their records lack them. So each is stored only if it is not at its default."""


@dataclass(frozen=True)
class Settings:
    """What a segmentation was asked for. None leaves the choice to the style or the image."""

    style: str
    segments: int | None
    method: str
    spatial_bandwidth: float | None
    range_bandwidth: float | str | None
    smooth: int
    smooth_radius: int | None
    stretch: bool
    options: tuple[tuple[str, Any], ...]
    """Every option of the method, as (name, value)."""
    detail: float = DETAIL.default
    palette: tuple[Named, ...] = ()
    """The user's own colours for the shapes style."""
    files: tuple[Path | None, ...] = field(default=(), repr=False, compare=False)
    """Where they were read from. No export replaces these."""
    cuts: tuple[float, ...] | None = None
    bands: tuple[int, ...] | None = None
    features: str = BASIC
    emphasis: bool = EMPHASIS.default
    simplify: float = SIMPLIFY.default

    def as_dict(self) -> dict[str, Any]:
        """Return the keywords with which `segment` gives the same result. Of classes, just say how they were found."""
        if STYLES[self.style].is_taught:
            return {"style": self.style, "features": self.features, "stretch": self.stretch, "bands": self.bands}
        values = {option.name: getattr(self, option.name) for option in OPTIONS} | dict(self.options)
        for name, usual in METHODS[self.method].complete({}, self.style).items():
            if name in LATER_OPTIONS and values[name] == usual:
                del values[name]
        if not STYLES[self.style].uses_paints:
            del values[DETAIL.name]
        for option in NEWER_OPTIONS:
            if values[option.name] == option.default:
                del values[option.name]
        for name in (CUTS.name, BANDS.name):
            if numbers := values.pop(name):
                values[name] = list(numbers)
        return values | ({"palette": [paint.text for paint in self.palette]} if self.palette else {})


def _checked_palette(palette: Any, style: Style, general: Mapping[str, Any]) -> tuple[Named, ...]:
    if palette is None:
        return ()
    if not isinstance(palette, list | tuple):
        raise SettingError(f'palette must be a list like ["#1f8a4c=Viridian", "#ffffff"], not {palette!r:.40}.')
    if not style.uses_paints:
        fitting = styles_that(lambda other: other.uses_paints)
        raise SettingError(f"A palette is for the style {fitting}, not {style.name}. Pass --style {fitting} with it.")
    if not 0 < len(palette) <= COLORS.high:
        raise SettingError(
            f"The palette {f'has {len(palette)} colours' if palette else 'is empty'}. Give it 1 to {COLORS.high:g}."
        )
    if general["segments"] not in (None, len(palette)):
        raise SettingError(f"The palette has {len(palette)} colours, which sets the segments. Leave one of them out.")
    return tuple(paint if isinstance(paint, Named) else Named.from_text(paint) for paint in palette)


def _check_cuts(style: Style, general: Mapping[str, Any]) -> None:
    cuts = general[CUTS.name]
    if cuts and not style.takes_cuts:
        fitting = styles_that(lambda other: other.takes_cuts)
        raise SettingError(f"Cuts are for the style {fitting}, not {style.name}. Pass --style {fitting} with them.")
    if cuts and general["segments"] not in (None, len(cuts) + 1):
        raise SettingError(f"The cuts make {len(cuts) + 1} tones, which sets the segments. Leave one of them out.")


def _check_features(style: Style, general: Mapping[str, Any]) -> None:
    if general[FEATURES.name] == DEEP and not style.takes_deep_features:
        fitting = styles_that(lambda other: other.takes_deep_features)
        raise SettingError(f"Deep features are for the style {fitting}, not {style.name}. Leave one of the two out.")


def make_settings(values: Mapping[str, Any]) -> Settings:
    """Check settings given by name, and fill in the rest."""
    general = check_all(OPTIONS, values)
    own = {name: value for name, value in values.items() if name not in (*general, "palette")}
    for name in own:
        if name not in METHOD_OPTIONS:
            raise SettingError(f"There is no setting {name!r:.40}. {suggest(name, [*general, *METHOD_OPTIONS])}")
    style = STYLES[general["style"]]
    options = METHODS[general["method"]].complete(own, style.name)
    palette = _checked_palette(values.get("palette"), style, general)
    _check_cuts(style, general)
    _check_features(style, general)
    if not style.uses_paints:
        general[DETAIL.name] = DETAIL.default
    general[EMPHASIS.name] = style.uses_paints and (general[EMPHASIS.name] or general[FEATURES.name] == DEEP)
    if not style.takes_cuts:
        general[SIMPLIFY.name] = SIMPLIFY.default
    return Settings(**general, options=tuple(options.items()), palette=palette)


def changed(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """Return `settings` with some values changed.

    Method options that were at their defaults follow a new style, and those that a new method lacks are dropped.
    A palette or cuts give way to another style or to a number of segments, and that number to them. Deep features
    give way to a style that has none.
    """
    defaults = METHODS[settings.method].complete({}, settings.style)
    kept = {option.name for option in METHODS[METHOD.check(changes.get("method", settings.method))].options}
    values = {
        name: value
        for name, value in settings.as_dict().items()
        if name not in defaults or (name in kept and value != defaults[name])
    }
    style = STYLES[STYLE.check(changes.get("style", settings.style))]
    if changes.get("segments") or not style.uses_paints:
        values.pop("palette", None)
    if changes.get("segments") or not style.takes_cuts:
        values.pop("cuts", None)
    if not style.takes_deep_features:
        values.pop(FEATURES.name, None)
    if changes.get("palette") or changes.get("cuts"):
        values["segments"] = None
    return make_settings({**values, **changes})
