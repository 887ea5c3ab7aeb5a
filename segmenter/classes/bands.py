"""What the channels of a picture stand for. A classifier only knows pictures that were read as those it was taught."""

from typing import Any, NamedTuple

from segmenter.errors import SegmenterError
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
    return Reading(picture.stretched, picture.bands, (GREY, COLOR) if passes_for_grey else (count,))


def stored_reading(stored: dict[str, Any]) -> Reading:
    """The inverse of `Reading._asdict`, for values that are not trusted."""
    counts = tuple(
        typed(count, int, "its bands") for count in numbers(stored["band_counts"], 1, BANDS.high, "its bands")
    )
    need(counts, "its bands")
    return Reading(typed(stored["stretch"], bool, "its levels"), BANDS.check(stored["bands"]), counts)


def check_alike(name: str, reading: Reading, taught: Reading) -> None:
    """Refuse the picture `name` unless it was read as the taught ones were."""
    same_count = set(reading.band_counts) & set(taught.band_counts)
    if reading.bands != taught.bands or not same_count:
        remedy = "Read it with the same bands" if same_count else "Use pictures with the same bands"
        raise SegmenterError(
            f"{name} has {reading}, but the classes were taught on {taught}. {remedy}, or teach another classifier."
        )
    if reading.stretch != taught.stretch:
        own, theirs = ("with", "without") if reading.stretch else ("without", "with")
        raise SegmenterError(
            f"{name} was read {own} stretched levels, but the classes were taught {theirs} them. Read it in the same "
            "way, or teach another classifier."
        )
