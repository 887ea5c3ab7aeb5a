"""What the channels of a picture stand for. A classifier only knows pictures that were read as those it was taught."""

from typing import Any, NamedTuple

from segmenter.errors import SegmenterError
from segmenter.imaging.level_map import OWN_RANGE, Levels, stored_levels
from segmenter.imaging.picture import Picture
from segmenter.settings.segmentation import BANDS
from segmenter.settings.stored import need, numbers, typed

GREY, COLOR = 1, 3
_PIXELS_LOOKED_AT = 2**16


class Reading(NamedTuple):
    stretch: bool
    bands: tuple[int, ...] | None
    """Those that were chosen, from 1."""
    band_counts: tuple[int, ...]
    """How many bands its file may be said to have. A colour file that holds only greys passes for either."""
    levels: Levels
    """Those of the first taught picture, so that one value is one grey in every picture."""

    @property
    def way(self) -> tuple[bool, tuple[int, ...] | None, Levels]:
        """The reader's arguments: stretch, bands and levels."""
        return self.stretch, self.bands, self.levels

    def __str__(self) -> str:
        count = max(self.band_counts)
        if self.bands:
            return f"band{'s' * (len(self.bands) > 1)} {','.join(map(str, self.bands))} of {count}"
        return {GREY: "one grey band", COLOR: "three colour bands"}.get(count, f"{count} bands")


def _is_grey(picture: Picture) -> bool:
    pixels = picture.rgb.reshape(-1, 3)
    some = pixels[:: 1 + len(pixels) // _PIXELS_LOOKED_AT]
    return bool((some[:, 0] == some[:, 1]).all() and (some[:, 0] == some[:, 2]).all())


def reading_of(picture: Picture) -> Reading:
    count = picture.band_count or max(COLOR, *picture.bands or (COLOR,))
    passes_for_grey = count == COLOR and not picture.bands and _is_grey(picture)
    counts = (GREY, COLOR) if passes_for_grey else (count,)
    return Reading(picture.stretched, picture.bands, counts, picture.levels or OWN_RANGE)


def stored_reading(stored: dict[str, Any]) -> Reading:
    """The inverse of `Reading._asdict`, for values that are not trusted."""
    counts = tuple(
        typed(count, int, "its bands") for count in numbers(stored["band_counts"], 1, BANDS.high, "its bands")
    )
    need(counts, "its bands")
    bands, levels = BANDS.check(stored["bands"]), stored_levels(stored["levels"])
    used = len(bands) if bands else max(counts)
    need(levels.suit(used, mixed=levels.mix is not None), "its levels")
    return Reading(typed(stored["stretch"], bool, "its levels"), bands, counts, levels)


def check_bands(name: str, reading: Reading, taught: Reading) -> None:
    """Refuse the picture `name` unless it has the bands of the taught ones."""
    same_count = set(reading.band_counts) & set(taught.band_counts)
    if reading.bands != taught.bands or not same_count:
        remedy = "Read it with the same bands" if same_count else "Use pictures with the same bands"
        raise SegmenterError(
            f"{name} has {reading}, but the classes were taught on {taught}. {remedy}, or teach another classifier."
        )


def check_alike(name: str, reading: Reading, taught: Reading) -> None:
    """Refuse the picture `name` unless it was read as the taught ones were."""
    check_bands(name, reading, taught)
    if reading.way != taught.way:
        raise SegmenterError(
            f"{name} cannot be given the levels that the classes were taught with. Use pictures of the same kind, or "
            "teach another classifier."
        )
