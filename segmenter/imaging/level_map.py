"""The map from a file's values to a picture's channels, as a value that can be kept and used on other files."""

from enum import Enum
from typing import Any, NamedTuple

from segmenter.settings.segmentation import BANDS
from segmenter.settings.stored import need, numbers, typed

Span = tuple[float, float]
"""The values that become black and white."""
CHANNELS = 3
LARGEST_LEVEL = 1.7e308
LARGEST_IN_MIX = 1e9
"""A mix works on bytes, so none of its numbers comes near this."""
_WHAT = "its levels"


class Mix(NamedTuple):
    """From many levelled bands to three channels: `(bands - mean) @ weights`, spread over `span`."""

    mean: tuple[float, ...]
    weights: tuple[tuple[float, ...], ...]
    span: Span


class Levels(NamedTuple):
    spans: tuple[Span, ...] = ()
    """One for all bands, or one for each. With none, the range is that of the file's type."""
    mix: Mix | None = None

    def suit(self, band_count: int, *, mixed: bool) -> bool:
        """Say whether they can be used on so many bands."""
        if self.mix:
            return mixed and len(self.spans) == band_count
        return not mixed and len(self.spans) in (0, 1, band_count)


OWN_RANGE = Levels()


class Fit(Enum):
    """How to find the levels of a picture that is given none."""

    USUAL = "usual"
    NARROW_TOO = "narrow too"
    """Also spread deep values that use little of their range, where they would otherwise get a note."""


def _stored_span(stored: Any) -> Span:
    low, high = map(float, numbers(stored, -LARGEST_LEVEL, LARGEST_LEVEL, _WHAT))
    need(0 <= high - low <= LARGEST_LEVEL, _WHAT)
    return low, high


def _stored_mix(stored: Any, band_count: int) -> Mix:
    mean, weights, span = typed(stored, list, _WHAT)
    mean, *rows = (numbers(row, -LARGEST_IN_MIX, LARGEST_IN_MIX, _WHAT) for row in (mean, *typed(weights, list, _WHAT)))
    need(len(mean) == len(rows) == band_count > CHANNELS and all(len(row) == CHANNELS for row in rows), _WHAT)
    return Mix(mean, tuple(rows), _stored_span(span))


def stored_levels(stored: Any) -> Levels:
    """Read what JSON made of some levels. Nothing in that is trusted."""
    spans, mix = typed(stored, list, _WHAT)
    need(len(typed(spans, list, _WHAT)) <= (CHANNELS if mix is None else BANDS.high), _WHAT)
    return Levels(tuple(map(_stored_span, spans)), None if mix is None else _stored_mix(mix, len(spans)))
