"""Find what a picture is made of: exact inks, painted colours, or both."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from segmenter.imaging.halftones import without_halftone
from segmenter.imaging.parts import bounds, part_of
from segmenter.imaging.picture import Picture
from segmenter.palette.extraction import inks as finding
from segmenter.palette.extraction.averaging import OPACITY, average, averaged_shape, upright
from segmenter.palette.extraction.cells import Colors, gather, unrest_of
from segmenter.palette.extraction.salience import salience_of
from segmenter.palette.extraction.sampling import SampleGrid, Tally, take_samples, tally_every_pixel, tally_samples
from segmenter.palette.extraction.surroundings import THIN
from segmenter.runtime.threads import meanwhile

INKED = 0.1
"""An averaged pixel is not painted if this share of the pixels in and beside it are ink."""
RIPPLE = 6.0
"""In CIELAB units: how far compression takes the ground between letters from its ink."""
LETTERING = 0.05
"""If at most this share of flat artwork seems painted, it may be lettering that compression has blurred."""
_NO_INKS = np.empty(0, np.intp)
NO_COLORS = Colors(np.empty((0, 3)), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class ColorSurvey:
    tally: Tally
    """The colours that a swatch may take, and from which shares are measured."""
    inks: Tally
    painted: Colors
    """What the inks leave."""
    complete: bool = False
    """Whether the tally holds every colour of the picture."""
    halftoned: bool = False
    """Whether it was a halftone or a dither, and the colours are those that the eye sees."""


def _painted(picture: Picture, inked: Picture | None = None) -> tuple[Colors, float]:
    """Return the averaged colours away from where `inked` is white, and their share of the picture."""
    shape = averaged_shape(picture)
    small = average(picture, shape)
    ink = np.zeros(shape, np.float32) if inked is None else average(inked, shape)[..., 0]
    small = upright(np.dstack([small, ink]))
    lab = cv2.cvtColor(np.ascontiguousarray(small[..., :OPACITY]), cv2.COLOR_RGB2Lab)
    opacity = small[..., OPACITY].astype(float)
    ink = np.ascontiguousarray(small[..., -1])
    counted = (opacity > 0) & (cv2.blur(ink, (3, 3)) < INKED)
    if not counted.any():
        return NO_COLORS, 0.0
    shares = opacity[counted] / opacity.sum()
    unrest, salience = unrest_of(lab, opacity > 0), salience_of(lab, opacity)
    return gather(lab[counted], shares, unrest[counted], salience[counted]), float(shares.sum())


def _white_where(chosen: np.ndarray, samples: SampleGrid) -> Picture:
    return Picture(np.dstack([chosen * np.uint8(255)] * 3), samples.alpha)


def _inks_and_paint(
    picture: Picture, samples: SampleGrid, tally: Tally, complete: bool
) -> tuple[np.ndarray, Colors] | None:
    """Return the tally's rows that are inks and the colours that those leave, or None if all is paint."""
    flagged = finding.flag_samples(picture, samples, tally) if finding.may_have_areas(tally) or complete else None
    if flagged and complete and (inks := finding.pixel_art_inks(picture, flagged)) is not None:
        return inks, NO_COLORS
    if flagged and (inks := finding.area_inks(flagged)) is not None:
        inked = finding.are_inked(tally, inks, RIPPLE)[flagged.rows]
        painted, share = _painted(picture, _white_where(inked, samples))
        if share <= LETTERING:
            lettered, explained = finding.with_strokes(flagged, inks, among=True)
            if explained:
                return lettered, NO_COLORS
        return finding.with_strokes(flagged, inks, flagged.flags & THIN > 0)[0], painted
    if finding.is_line_work(picture):
        flagged = flagged or finding.flag_samples(picture, samples, tally)
        strokes = flagged.flags & THIN > 0
        inks, explained = finding.with_strokes(flagged, finding.ground_ink(tally), strokes)
        if explained:
            return inks, _painted(picture, _white_where(strokes, samples))[0]
    return None


def _visible_part(picture: Picture) -> Picture:
    return picture if picture.alpha is None else part_of(picture, bounds(picture.alpha))


def _survey(picture: Picture, all_paint: Callable[[], Colors]) -> ColorSurvey:
    seen = without_halftone(picture)
    samples = take_samples(seen)
    if not samples.alpha.any():  # So little is visible that the grid missed it all.
        assert picture.alpha is not None
        return survey_colors(Picture(picture.rgb[picture.alpha > 0][None], picture.alpha[picture.alpha > 0][None]))
    if seen is not picture:
        tally = tally_samples(samples)
        return ColorSurvey(tally, tally.where(_NO_INKS), _painted(seen)[0], halftoned=True)
    every_pixel = tally_every_pixel(picture)
    tally = every_pixel or tally_samples(samples)
    inks, painted = _inks_and_paint(picture, samples, tally, every_pixel is not None) or (_NO_INKS, all_paint())
    return ColorSurvey(tally, tally.where(inks), painted, complete=every_pixel is not None)


def survey_colors(picture: Picture) -> ColorSurvey:
    visible = _visible_part(picture)
    with meanwhile(lambda: _painted(visible)[0]) as all_paint:  # Most pictures turn out to have no inks.
        return _survey(visible, all_paint)
