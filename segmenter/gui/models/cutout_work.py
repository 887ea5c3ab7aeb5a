"""The cut-out's slow work, as functions from frozen values to frozen values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from segmenter.cutout.cutting import as_rgba, subject_in, subject_notes
from segmenter.cutout.finishing import finish
from segmenter.cutout.gestures import Draft, Replay
from segmenter.cutout.session import Session, session_of
from segmenter.gui.models.work import levels_of
from segmenter.imaging.picture import Picture
from segmenter.palette.selection import SubjectPixels
from segmenter.result import Segmentation, origin_of
from segmenter.settings.cutouts import DROP, CutOutEdits
from segmenter.settings.styles import STYLES
from segmenter.subject_colors import subject_pixels


@dataclass(frozen=True, eq=False)
class Finished:
    edits: CutOutEdits
    matte: np.ndarray
    """Before the finishing."""
    levels: list[Picture]
    """The cut-out, from small to full size."""

    @property
    def alpha(self) -> np.ndarray:
        assert self.levels[-1].alpha is not None
        return self.levels[-1].alpha

    def rgba(self) -> np.ndarray:
        return np.dstack([self.levels[-1].rgb, self.alpha])


class Preview(NamedTuple):
    start: Draft | np.ndarray
    """What `finished` goes on from."""
    alpha: np.ndarray
    """Of some size."""
    notes: tuple[str, ...] = ()
    """About a subject that was just found."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A palette's `SubjectFinder` for the one picture that the app has open."""

    pixels: SubjectPixels

    def find(self, picture: Picture) -> SubjectPixels:
        return self.pixels

    def covered(self, picture: Picture) -> np.ndarray:
        return self.pixels.covered


def replay_for(picture: Picture, analysed: Segmentation | None, features: str) -> Replay:
    """An analysis of the regions is reused, if there is one. Nothing slow happens yet."""
    has_merge_tree = analysed and STYLES[analysed.settings.style].merges_superpixels
    reuse = analysed and has_merge_tree and origin_of(analysed).picture is picture
    return Replay(session_of(analysed, features) if analysed and reuse else Session(picture, features=features))


def subject(replay: Replay) -> Subject:
    """Find the pixels that count in `extract_palette(picture, subject=True)`."""
    return Subject(subject_pixels(replay.session.picture, subject_in(replay.session)))


def _blank(shape: tuple[int, int], edits: CutOutEdits) -> np.ndarray:
    """With the hard brush alone, one paints a thing in, or rubs its ground out."""
    return np.full(shape, 255 * (edits.gestures[0].kind == DROP), np.uint8)


def preview(replay: Replay, edits: CutOutEdits, matte: np.ndarray | None) -> Preview:
    """`matte` is that of these edits, if it is known."""
    shape = replay.session.picture.shape
    if matte is None and edits.has_matte:
        draft = replay.draft(edits.marks, edits.subject)
        return Preview(draft, finish(replay.preview(draft), edits, shape), subject_notes(draft.doubt))
    matte = _blank(shape, edits) if matte is None else matte
    return Preview(matte, finish(matte, edits, shape))


def finished(replay: Replay, edits: CutOutEdits, start: Draft | np.ndarray) -> Finished:
    picture = replay.session.picture
    matte = start if isinstance(start, np.ndarray) else replay.matte(start)
    rgba = as_rgba(picture, np.invert(matte) if edits.inverted else matte, finish(matte, edits, picture.shape))
    cut = Picture(np.ascontiguousarray(rgba[..., :3]), np.ascontiguousarray(rgba[..., 3]))
    return Finished(edits, matte, levels_of(cut))
