"""From samples of any depth and colour space to a picture."""

import cv2
import numpy as np

from segmenter.errors import SegmenterError
from segmenter.imaging.color.band_choice import Bands, choose_bands, note_if_graded, take_alpha_as_band
from segmenter.imaging.color.bands import band_spans, mixed, principal_mix, spread
from segmenter.imaging.color.levels import extent_of, rescale, sampled
from segmenter.imaging.color.profiles import to_srgb
from segmenter.imaging.geo_systems import system_notes
from segmenter.imaging.level_map import OWN_RANGE, Fit, Levels, Span
from segmenter.imaging.picture import Picture
from segmenter.imaging.samples import Samples
from segmenter.runtime.threads import for_chunks

NARROW_SHARE = 0.25
"""Deep samples that span less than this share of their range, like 12 or 14 bits in 16, get a note."""
NARROW_BYTES = 3, 24
"""So do 8-bit greys that span this many steps. Fewer are the rounding of one flat colour."""
NARROW_HEADROOM = 0.5
"""Where narrow values are spread for later pictures too, this share of their span stays free on either side."""
MUCH_CLIPPED = 0.02
"""A picture gets a note if more than this share of it lies beyond the levels that it is given."""
NEVER_LEVELLED = "cmyk", "lab"
PLACEHOLDER_DPI = 72, 96
"""What programs write when they know no size."""
LEAST_DPI, MOST_DPI = 10, 1e7
_TURNED_COLUMNS = 80


def _full_scale(values: np.ndarray, white: float | None) -> float:
    return white or (np.iinfo(values.dtype).max if values.dtype.kind in "ui" else 1)


def _opacity(samples: Samples, name: str) -> np.ndarray | None:
    """Return uint8 alpha, which is 0 where there is no data, or None if all is opaque."""
    alpha, missing = samples.alpha, samples.missing
    if alpha is not None:
        opaque = _full_scale(alpha, samples.opaque or samples.white)
        in_bytes = alpha.dtype.itemsize > 1 and alpha.max() == 255  # GDAL keeps 8-bit alpha beside deep bands.
        alpha = rescale(alpha, 0, 255 if in_bytes else opaque, np.uint8)
        note_if_graded(samples, alpha)
    if samples.color.dtype.kind == "f":
        unknown = ~np.isfinite(samples.color).all(axis=2)
        if unknown.any() and missing is None:
            samples.notes.append("holds NaN or infinity, which was taken as no data.")
        missing = unknown if missing is None else unknown | missing
    if missing is not None and missing.any():
        alpha = ~missing * (np.uint8(255) if alpha is None else alpha)
    if alpha is not None and not alpha.any():
        raise SegmenterError(
            f"{name} is wholly transparent or without data, so there is nothing to work on. Check its alpha channel."
        )
    return None if alpha is None or alpha.min() == 255 else alpha


def _straightened(samples: Samples) -> np.ndarray:
    """Return colour that is no longer multiplied by alpha."""
    assert samples.alpha is not None
    color = np.array(samples.color)
    white = _full_scale(samples.color, samples.white)
    for row, opacity in zip(color, samples.alpha, strict=True):
        straight = np.minimum(row * (white / np.maximum(opacity, 1e-9))[:, None], white)
        row[:] = straight if color.dtype.kind == "f" else np.rint(straight)
    return color


def _is_narrow(samples: Samples, low: float, high: float, white: float) -> bool:
    in_bytes = samples.color.dtype.itemsize == 1
    return (NARROW_BYTES[0] <= high - low <= NARROW_BYTES[1]) if in_bytes else (0 < high - low < NARROW_SHARE * white)


def _note_if_narrow(samples: Samples, low: float, high: float, white: float) -> None:
    if _is_narrow(samples, low, high, white):
        samples.notes.append(
            f"uses only {low:g} to {high:g} of a range up to {white:g}, so it looks flat. "
            "Pass --stretch (stretch=True) to spread it from black to white."
        )


def _own_span(samples: Samples) -> Span:
    white = _full_scale(samples.color, samples.white)
    if samples.space in NEVER_LEVELLED:
        return 0, white
    return (-white - 1 if samples.color.dtype == np.int8 else samples.black), white


def _with_headroom(span: Span, own: Span) -> Span:
    low, high = span
    room = NARROW_HEADROOM * (high - low)
    return (float(max(low - room, own[0])), float(min(high + room, own[1]))) if room else own


def _fitted_spans(samples: Samples, seen: np.ndarray | None, fit: Fit) -> tuple[Span, ...] | None:
    """Return no spans if the type's own range will do, or None if the values must be stretched to be seen at all."""
    white = _full_scale(samples.color, samples.white)
    if samples.color.dtype.itemsize == 1 and (samples.space == "rgb" or white < 255 or samples.color.dtype.kind == "i"):
        return ()
    low, high, lowest, highest = extent_of(samples.color, seen)
    margin = 1e-3 * white
    if low < -margin or high > white + margin or (white > 2**16 and high > low):
        samples.notes.append(
            f"holds values from {low:g} to {high:g}, which were scaled to fit between black and white."
        )
        far_from_zero = 0 < high - low < NARROW_SHARE * max(high, -low) or (high > low and high <= 0)
        return None if far_from_zero or samples.space == "bands" else ((min(low, 0.0), high if high > 0 else 1e-30),)
    if lowest < -margin or highest > white + margin:
        samples.notes.append(f"holds a few values as far out as {lowest:g} and {highest:g}, which were clipped.")
    spans = band_spans(samples.color, seen) if samples.space == "bands" else ((low, high),)
    low, high = min(spans, key=lambda span: span[1] - span[0] or white)
    if fit is Fit.NARROW_TOO and samples.color.dtype.itemsize > 1 and _is_narrow(samples, low, high, white):
        return tuple(_with_headroom(span, _own_span(samples)) for span in spans)
    _note_if_narrow(samples, low, high, white)
    return ()


def _spans(samples: Samples, seen: np.ndarray | None, stretch: bool, fit: Fit) -> tuple[Span, ...]:
    if samples.space in NEVER_LEVELLED:
        return ()
    if not stretch and (spans := _fitted_spans(samples, seen, fit)) is not None:
        return spans
    if samples.space == "bands":
        return band_spans(samples.color, seen)
    low, high, _, _ = extent_of(samples.color, seen)
    return ((low, high) if high > low else (0.0, float(_full_scale(samples.color, samples.white))),)


def _note_if_clipped(samples: Samples, seen: np.ndarray | None, levels: Levels) -> None:
    if samples.color.dtype.itemsize == 1 and not levels.spans:
        return
    lows, highs = np.transpose(levels.spans or [_own_span(samples)])
    some = sampled(samples.color, seen)
    share = ((some < lows) | (some > highs)).mean(axis=0).max()
    if share > MUCH_CLIPPED:
        samples.notes.append(
            f"is darker or brighter than the first taught picture, so {share:.0%} of it was clipped. "
            "If that hides a class, teach afresh, and start with the picture that has the widest range."
        )


def _levelled(
    samples: Samples, seen: np.ndarray | None, stretch: bool, wanted: Levels | Fit
) -> tuple[np.ndarray, Levels]:
    """Return the colour in uint8, or in uint16 where its conversion needs that, and the levels that made it.

    Levels for another number of bands are passed over.
    """
    color, is_bands = samples.color, samples.space == "bands"
    needs_mix = is_bands and color.shape[2] > 3
    if isinstance(wanted, Levels) and wanted.suit(color.shape[2], mixed=needs_mix):
        levels = wanted
        _note_if_clipped(samples, seen, levels)
    else:
        levels = Levels(_spans(samples, seen, stretch or needs_mix, wanted if isinstance(wanted, Fit) else Fit.USUAL))
    deep = color.dtype.itemsize > 1 and (samples.profile or samples.space == "lab") and not (is_bands and levels.spans)
    low, high = _own_span(samples)
    own = (low, high) if high > low else (0, high)
    color = spread(color, levels.spans or (own,), np.uint16 if deep else np.uint8)
    if needs_mix:
        mix = levels.mix or principal_mix(color, seen)
        return mixed(color, mix), Levels(levels.spans, mix)
    return color, levels


def _convert_ahead(samples: Samples) -> None:
    """Levels mean nothing in CMYK or CIELAB, so those become sRGB first."""
    color, _ = _levelled(samples, None, False, OWN_RANGE)
    samples.color = to_srgb(color, samples.space, samples.profile, samples.notes)
    samples.space, samples.profile, samples.black, samples.white = "rgb", None, 0, None


def _turned(array: np.ndarray, flip: int | None) -> np.ndarray:
    """Transpose, then flip as OpenCV's code says. Narrow bands stay in the cache, which triples the speed."""
    width = array.shape[1]
    turned = np.empty((width, len(array), *array.shape[2:]), array.dtype)

    def work(left: int, right: int) -> None:
        part = cv2.transpose(array[:, left:right])
        target = turned[width - right : width - left] if flip in (0, -1) else turned[left:right]
        if flip is None:
            np.copyto(target, part)
        else:
            cv2.flip(part, flip, target)

    for_chunks(work, width, _TURNED_COLUMNS)
    return turned


def upright(array: np.ndarray, orientation: int) -> np.ndarray:
    array = np.require(np.asarray(array), requirements=("C", "W"))
    flip = (None, 1, -1, 0)[(orientation - 1) % 4]
    if orientation > 4:
        return _turned(array, flip)
    return array if flip is None else cv2.flip(array, flip)


def _true_dpi(samples: Samples) -> tuple[float, float] | None:
    try:
        across, down = (round(float(value), 1) for value in samples.dpi)  # PNG counts in whole pixels to a metre.
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    if across in PLACEHOLDER_DPI or not all(LEAST_DPI <= value <= MOST_DPI for value in (across, down)):
        return None
    return (down, across) if samples.orientation > 4 else (across, down)


def convert_to_picture(
    samples: Samples, name: str, stretch: bool = False, bands: Bands = None, levels: Levels | Fit = Fit.USUAL
) -> Picture:
    """Scale, convert to sRGB and turn upright. `name` starts each note and error. Given `levels` replace any fit."""
    take_alpha_as_band(samples, bands)
    if samples.premultiplied and samples.alpha is not None:
        samples.color = _straightened(samples)
    band_count = choose_bands(samples, bands, name)
    alpha = _opacity(samples, name)
    if samples.space in NEVER_LEVELLED and isinstance(levels, Levels) and levels.spans:
        _convert_ahead(samples)
    color, levels = _levelled(samples, None if alpha is None else alpha > 0, stretch, levels)
    is_as_stored = levels == OWN_RANGE and samples.color.dtype.itemsize == 1 and not stretch
    if samples.space != "bands":
        color = to_srgb(color, samples.space, samples.profile, samples.notes)
    elif color.shape[2] == 2:  # As green and magenta, in which microscopists show two channels.
        color = color[..., [1, 0, 1]]
    return Picture(
        upright(color, samples.orientation),
        None if alpha is None else upright(alpha, samples.orientation),
        notes=tuple(f"{name} {note}" for note in samples.notes + system_notes(samples.geo)),
        stretched=stretch,
        dpi=_true_dpi(samples),
        bands=bands,
        geo=samples.geo,
        band_count=band_count,
        levels=None if is_as_stored else levels,
    )
