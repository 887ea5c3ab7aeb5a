"""The public function `cut_out`, and what it returns."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from segmenter.cutout.holes import without_holes
from segmenter.cutout.marks import Gathered, Point, gather_marks
from segmenter.cutout.matting.colors import untinted
from segmenter.cutout.session import Session, session_of
from segmenter.errors import SettingError, warn_each
from segmenter.features.deep import weights
from segmenter.imaging.picture import HALF_OPAQUE, Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.result import Segmentation
from segmenter.runtime.progress import Listener, watched_by
from segmenter.settings.segmentation import BASIC, DEEP, FEATURES

NOTHING_LEFT = "The marks leave nothing of the picture. Mark a visible part to keep, or drop less."
NO_CLEAR_SUBJECT = "This picture has no clear subject, so the part that was taken is a guess."
MOST_DOUBT = 0.3
"""Above this, a subject is not clear."""


@dataclass(frozen=True, eq=False)
class CutOut:
    """A part of a picture, from `cut_out`. Its arrays have the picture's height and width.

    Attributes:
        mask: bool (H, W): the visible pixels that the part covers at least half.
        alpha: uint8 (H, W): how much it covers of each, times the picture's own opacity.
        notes: What the user should know about the reading of the picture and about this result.
        doubt: With `subject=True` and no marks, how unsure the choice of the subject was, from 0 to 1. Otherwise 0.

    Example:
        >>> import numpy as np, segmenter
        >>> picture = np.full((40, 60, 3), 255, np.uint8)
        >>> picture[10:30, 20:40] = 200, 30, 40
        >>> cut = segmenter.cut_out(picture, box=(15, 5, 30, 30))
        >>> cut.rgba[20, 30].tolist(), cut.rgba[20, 17].tolist()
        ([200, 30, 40, 255], [0, 0, 0, 0])
    """

    mask: np.ndarray = field(repr=False)
    alpha: np.ndarray = field(repr=False)
    notes: tuple[str, ...]
    _picture: Picture = field(repr=False)
    _matte: np.ndarray = field(repr=False)
    doubt: float = 0.0

    @functools.cached_property
    def rgba(self) -> np.ndarray:
        """uint8 (H, W, 4): the part with `alpha`, not premultiplied. Soft pixels have lost the old ground's tint."""
        return as_rgba(self._picture, self._matte)


def with_own_alpha(matte: np.ndarray, picture: Picture) -> np.ndarray:
    return matte if picture.alpha is None else cv2.multiply(matte, picture.alpha, scale=1 / 255)


def as_rgba(picture: Picture, matte: np.ndarray, finished: np.ndarray | None = None) -> np.ndarray:
    """`matte` says how each pixel is mixed. `finished` is the alpha to give it, if that is another."""
    rgba = untinted(picture, matte if finished is None else np.maximum(matte, finished))
    if picture.alpha is not None or finished is not None:
        rgba[..., 3] = alpha = with_own_alpha(matte if finished is None else finished, picture)
        rgba.view(np.uint32)[alpha == 0] = 0
    return rgba


def subject_notes(doubt: float) -> tuple[str, ...]:
    return (NO_CLEAR_SUBJECT,) if doubt > MOST_DOUBT else ()


def cut_with(session: Session, marks: Gathered, subject: bool = False, fill_holes: bool = False) -> CutOut:
    picture, matte = session.picture, session.matte(marks, subject)
    if fill_holes:
        matte = without_holes(matte, marks.plane)
    doubt = session.whole().subject_doubt() if subject and not marks.plane.any() else 0.0
    mask = matte > HALF_OPAQUE
    if picture.alpha is not None:
        np.logical_and(mask, picture.alpha, out=mask)
    notes = (*picture.notes, *marks.notes, *subject_notes(doubt), *(() if mask.any() else [NOTHING_LEFT]))
    return CutOut(mask, with_own_alpha(matte.copy(), picture), notes, picture, matte, doubt)


def subject_in(session: Session, fill_holes: bool = False) -> CutOut:
    return cut_with(session, Gathered(np.zeros(session.picture.shape, np.uint8)), subject=True, fill_holes=fill_holes)


def cut_subject(picture: Picture, fill_holes: bool = False) -> CutOut:
    """As `cut_out(picture, subject=True)`, but its notes give no warnings."""
    return subject_in(Session(picture, features=DEEP), fill_holes)


def _check_switch(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise SettingError(f"{name} must be True or False, not {value!r:.40}.")


def features_for(features: str | None, subject: bool) -> str | None:
    """Return the checked name of the features, or None if they are left to the image."""
    _check_switch("subject", subject)
    if features is None:
        return DEEP if subject else None
    features = FEATURES.check(features)
    if subject and features != DEEP:
        raise SettingError(f"The subject is found with deep features, not {features} ones. Leave out the features.")
    return features


def cut_out(
    image: ImageLike | Segmentation,
    keep: Iterable[Point] = (),
    drop: Iterable[Point] = (),
    box: Sequence[float] | None = None,
    marks: np.ndarray | None = None,
    *,
    features: str | None = None,
    subject: bool = False,
    fill_holes: bool = False,
    progress: Listener | None = None,
) -> CutOut:
    """Cut a thing out of a picture, from clicks, a box and painted marks in any mix, with a soft edge.

    Args:
        image: As for `segment`, or a Segmentation. With that, the picture is analysed only once for all calls.
        keep: Points (x, y) on the thing, in pixels from the top left. Give the main one first.
        drop: Points that are not on it. Within each list, later points correct the result of earlier ones.
        box: (left, top, width, height) around it. All beyond is dropped.
        marks: uint8 (H, W): 1 to keep, 2 to drop, 0 for the rest. For hair and fur, paint all that is plainly the
            thing and all that is plainly not. Drop marks alone work as a box does.
        features: "basic" or "deep", as for `segment`. With deep features, one click takes a whole person or animal.
            If left out, they are those of a Segmentation that is passed, or basic.
        subject: Find the picture's main subject, with deep features. That needs no marks, and any marks correct it.
        fill_holes: Keep all that the thing encloses, such as white eyes on white paper, but for holes with a drop mark.
        progress: As for `segment`.

    Returns:
        A CutOut, with `mask`, `alpha` and `rgba`. Every marked pixel is wholly kept or wholly dropped.

    Raises:
        SegmenterError: Nothing is marked, a point lies outside the picture or against another mark, the box is empty,
            the marks have another size, or the image cannot be read.

    Example:
        >>> import numpy as np, segmenter
        >>> picture = np.full((40, 60, 3), 255, np.uint8)
        >>> picture[10:30, 20:40] = 200, 30, 40
        >>> int(segmenter.cut_out(picture, keep=[(30, 20)]).mask.sum())
        400
    """
    features = features_for(features, subject)
    _check_switch("fill_holes", fill_holes)
    with watched_by(progress):
        if isinstance(image, Segmentation):
            session = session_of(image, features)
        else:
            session = Session(as_picture(image), features=features or BASIC)
        gathered = gather_marks(session.picture.shape, keep, drop, box, marks, subject)
        with weights.fetched_first(features == DEEP):
            cut = cut_with(session, gathered, subject, fill_holes)
    already_told = len(session.picture.notes) if isinstance(image, Picture | Segmentation) else 0
    warn_each(cut.notes[already_told:])
    return cut
