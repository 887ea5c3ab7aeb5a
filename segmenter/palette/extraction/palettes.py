"""From pictures to their palette."""

import dataclasses
import math
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from segmenter.errors import SegmenterError
from segmenter.imaging.color.cielab import unpack
from segmenter.imaging.picture import Picture
from segmenter.palette.extraction.picking import packed_of
from segmenter.palette.extraction.picking import pick as pick_colors
from segmenter.palette.extraction.sampling import Tally, lab_of
from segmenter.palette.extraction.series import compact, together
from segmenter.palette.extraction.steering import Given
from segmenter.palette.extraction.survey import ColorSurvey, survey_colors
from segmenter.palette.mapping import is_skipped, nearest_colors
from segmenter.palette.selection import Rectangle, SubjectFinder, select, within_subject
from segmenter.palette.swatches import Counting, Palette, Swatch, as_rgb
from segmenter.runtime.progress import stage
from segmenter.settings.palette import Named, PaletteSettings

GREY_CHROMA = 5.0
FIRST_HUE = 10.0
"""In CIELAB: colours of less chroma sort as greys, and the hues start at this angle, just before red."""
SUBJECT_SHARE = 0.8
"""Of the progress of looking at a picture: finding its subject."""
HALFTONE_NOTE = (
    "The image is a halftone or a dither, so these are the colours that the eye sees, not those of its dots."
)


class Looked(NamedTuple):
    """What a palette needs of a picture. The picture itself is no longer held."""

    survey: ColorSurvey
    path: Path | None
    notes: tuple[str, ...]
    whole: bool  # whether every visible pixel counts
    finder: SubjectFinder | None = None  # what found the subject, if only that counts


def _without_skipped(found: ColorSurvey, settings: PaletteSettings) -> ColorSurvey:
    def counted(lab: np.ndarray) -> np.ndarray:
        return ~is_skipped(lab, settings.skip_white, settings.skip_black)

    tally, inks, painted = found.tally, found.inks, found.painted
    return dataclasses.replace(
        found,
        tally=tally.where(counted(tally.lab)),
        inks=inks.where(counted(inks.lab)),
        painted=painted.where(counted(painted.lab)),
    )


def look_at(
    picture: Picture, settings: PaletteSettings, mask: np.ndarray | None = None, rect: Rectangle | None = None
) -> Looked:
    part = select(picture, mask, rect, settings.trim)
    found = survey_colors(part.picture)
    skips = settings.skip_white or settings.skip_black
    notes = picture.notes + part.notes + ((HALFTONE_NOTE,) if found.halftoned else ())
    whole = mask is None and rect is None and not part.notes and not skips
    return Looked(_without_skipped(found, settings) if skips else found, picture.path, notes, whole)


def _look(
    picture: Picture,
    settings: PaletteSettings,
    finder: SubjectFinder | None,
    mask: np.ndarray | None = None,
    rect: Rectangle | None = None,
) -> Looked:
    if finder is None:
        return look_at(picture, settings, mask, rect)
    select(picture, mask, rect)  # A wrong mask or rectangle is refused before the slow work.
    with stage(0, SUBJECT_SHARE, "Finding the subject"):
        subject = finder.find(picture)
    looked = look_at(picture, settings, within_subject(picture, subject.unmixed, mask, rect), rect)
    return looked._replace(notes=looked.notes + subject.notes, finder=finder)


def _chosen(found: ColorSurvey, settings: PaletteSettings) -> list[Named]:
    names = {color.rgb: color.name for color in sorted(settings.keep, key=lambda color: bool(color.name))}
    kept = [Named(rgb, name) for rgb, name in names.items()]
    others = pick_colors(found, settings.colors, settings.method, kept, settings.drop)
    return kept + [Named(as_rgb(rgb)) for rgb in unpack(others).tolist()]


def _shares(tally: Tally, packed: np.ndarray) -> np.ndarray:
    owners, _ = nearest_colors(tally.lab, lab_of(packed))
    totals = np.bincount(owners, tally.shares, len(packed))
    return totals / (totals.sum() or 1)


def _order(swatch: Swatch, sort: str) -> tuple[float, ...]:
    """Light to dark, or round the hues from red with the greys last."""
    lightness, a, b = swatch.lab
    hue = 360 if math.hypot(a, b) < GREY_CHROMA else (math.degrees(math.atan2(b, a)) - FIRST_HUE) % 360
    return {"share": (-swatch.share,), "lightness": (-lightness,), "hue": (hue, -lightness)}[sort] + swatch.rgb


def sorted_by(palette: Palette, sort: str) -> Palette:
    return palette.reordered(sorted(range(len(palette)), key=lambda place: _order(palette[place], sort)))


def _too_few(count: int, surveyed: list[Looked], found: ColorSurvey, settings: PaletteSettings) -> tuple[str, ...]:
    """Say why there are fewer swatches than asked for. Only a count of every pixel shows that there are no more."""
    if settings.use or count >= (settings.colors or 0):
        return ()
    if found.complete and len(found.tally.packed) == count and all(one.whole for one in surveyed):
        subject = "The image has" if len(surveyed) == 1 else "The images have"
        return (f"{subject} only {count} of the {settings.colors} colours asked for.",)
    left_out = settings.drop or not all(one.whole for one in surveyed)
    others = "blends on edges, specks or slight variants" + (", or were left out" if left_out else "")
    return (f"Found {count} of the {settings.colors} colours asked for. Any others are {others}.",)


def palette_of(surveyed: list[Looked], settings: PaletteSettings, given: Given | None = None) -> Palette:
    """Choose one palette for some pictures, or measure the one that the settings give."""
    found = together([one.survey for one in surveyed])
    colors = list(settings.use) or _chosen(found, settings)
    if not colors or not len(found.tally.packed):
        subject = f"{surveyed[0].path or 'The image'} has" if len(surveyed) == 1 else "The images have"
        remedy = "Drop fewer colours." if settings.drop else "Count white and black too."
        raise SegmenterError(f"{subject} no colour but what was left out. {remedy}")
    image_shares = np.array([_shares(one.survey.tally, packed_of(colors)) for one in surveyed])
    shares = image_shares.sum(axis=0) / image_shares.sum()
    given = given or Given()
    palette = Palette(
        tuple(Swatch(color.rgb, share, color.name) for color, share in zip(colors, shares.tolist(), strict=True)),
        (
            *(note for one in surveyed for note in one.notes),
            *given.notes,
            *_too_few(len(colors), surveyed, found, settings),
        ),
        image_shares=tuple(map(tuple, image_shares.tolist())),
        _counting=Counting(
            settings.skip_white, settings.skip_black, settings.trim, found.halftoned, surveyed[0].finder
        ),
        _sources=(*(one.path for one in surveyed), *given.sources),
    )
    return palette if settings.use else sorted_by(palette, settings.sort)


def find_palette(
    picture: Picture,
    settings: PaletteSettings,
    mask: np.ndarray | None = None,
    rect: Rectangle | None = None,
    given: Given | None = None,
    finder: SubjectFinder | None = None,
) -> Palette:
    """With a `finder`, only the picture's subject counts."""
    with stage(0, 0.6, "Sampling colours"):
        looked = _look(picture, settings, finder, mask, rect)
    with stage(0.6, 1, "Choosing swatches"):
        return dataclasses.replace(palette_of([looked], settings, given), image_shares=())


def find_common_palette(
    pictures: Iterable[Picture],
    count: int,
    settings: PaletteSettings,
    given: Given,
    finder: SubjectFinder | None = None,
) -> Palette:
    """`pictures` yields `count` of them, so that only one is in memory at a time."""
    surveyed = []
    for done, picture in enumerate(pictures):
        with stage(done / (count + 1), (done + 1) / (count + 1), f"Sampling image {done + 1} of {count}"):
            looked = _look(picture, settings, finder)
        name = picture.path.name if picture.path else f"Image {done + 1}"
        notes = picture.notes + tuple(f"{name}: {note}" for note in looked.notes[len(picture.notes) :])
        surveyed.append(looked._replace(notes=notes, survey=compact(looked.survey) if count > 1 else looked.survey))
    with stage(count / (count + 1), 1, "Choosing swatches"):
        return palette_of(surveyed, settings, given)
