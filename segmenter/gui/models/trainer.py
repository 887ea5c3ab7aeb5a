"""From strokes to a classifier, keeping whatever the next stroke can use again."""

import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING

from segmenter.errors import Cancelled, SegmenterError
from segmenter.gui.models.lazy import classes_work
from segmenter.imaging.picture import Picture
from segmenter.project.teaching import MarkedPicture, Teaching
from segmenter.runtime import progress
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.classes.features import ClassFeatures
    from segmenter.classes.trained import Trained

LATEST, OPENED = "latest", "opened"
"""The classifiers that are kept: the last one trained, and the one from a file, which classifies as it was saved."""
_GOING_BY_BASIC = "Until it is back or you forget it, the classes go by colour and texture."


def _inputs(teaching: Teaching, kind: str) -> object:
    """Return all that training depends on."""
    return teaching.pictures, len(teaching.classes), kind


class Trainer:
    """Each open picture has one. Workers share it; the interface thread calls only what is said to be quick."""

    def __init__(self, picture: Picture | None, check_model: Callable[[], None], last: "Trainer | None" = None) -> None:
        self._picture, self._check_model = picture, check_model
        self._features: ClassFeatures | None = None
        self._sampled: dict[object, MarkedPicture] = {}
        """Each picture with the samples that were last taken of it, by its key."""
        self.classifiers: dict[str, tuple[object, Trained]] = dict(last.classifiers) if last else {}
        self.unreadable: dict[object, str] = dict(last.unreadable) if last else {}
        """Why a picture could not be read again, by its key."""

    def _at_hand(self, marked: MarkedPicture, kind: str) -> MarkedPicture | None:
        known = (self._sampled.get(marked.key), marked)
        return next((one for one in known if one and one == marked and one.serves(kind)), None)

    def settled(self, teaching: Teaching, *, but: object = None) -> Teaching:
        """Return it with the samples that have been taken, except those of the key `but`. This is quick."""
        pictures = (
            one if one.key is but else self._at_hand(one, DEEP) or self._at_hand(one, BASIC) or one
            for one in teaching.pictures
        )
        return dataclasses.replace(teaching, pictures=tuple(pictures))

    def obstacle(self, teaching: Teaching) -> str:
        """Say why some picture cannot have deep samples, if that is known. This is quick."""
        for one in teaching.pictures:
            if one.key is teaching.open_key or one.picture or self._at_hand(one, DEEP):
                continue
            if not one.path:
                return f"{one.name} was taught by colour and texture, and has no file to read again. Forget it first."
            if one.key in self.unreadable:
                return self.unreadable[one.key]
        return ""

    def adopt(self, teaching: Teaching, trained: "Trained") -> None:
        """Take a file's classifier as that of `teaching`. This is quick."""
        self.classifiers[OPENED] = _inputs(teaching, trained.kind), trained

    def _features_of(self, picture: Picture, kind: str) -> "ClassFeatures":
        if kind == DEEP:
            self._check_model()
        return classes_work.ClassFeatures(picture, kind)

    def features(self, kind: str) -> "ClassFeatures":
        """Return those of the open picture."""
        assert self._picture
        features = self._features
        if not features or features.kind != kind:
            features = self._features = self._features_of(self._picture, kind)
        return features

    def _read_again(self, marked: MarkedPicture) -> Picture:
        try:
            return classes_work.read_again(marked)
        except Cancelled:
            raise
        except SegmenterError as error:
            self.unreadable[marked.key] = f"{error} {_GOING_BY_BASIC}"
            raise SegmenterError(self.unreadable[marked.key]) from None

    def sampled(self, teaching: Teaching, kind: str, *, any_kind: bool = False) -> Teaching:
        """Return it with samples for every picture. With `any_kind`, basic ones that are at hand will do."""
        pictures = list(self.settled(teaching).pictures)
        for place, one in enumerate(pictures):
            if one.serves(BASIC if any_kind else kind):
                continue
            is_open = one.key is teaching.open_key
            share = place / len(pictures), (place + 1) / len(pictures)
            with progress.stage(*share, "" if is_open else f"Looking at {one.name}"):
                if is_open:
                    features = self.features(kind)
                else:
                    features = self._features_of(one.picture or self._read_again(one), kind)
                pictures[place] = self._sampled[one.key] = classes_work.sampled(one, features)
        return dataclasses.replace(teaching, pictures=tuple(one for one in pictures if one.marked))

    def trained(self, sampled: Teaching, kind: str) -> "Trained":
        """Every picture must have its samples, and two classes their marks."""
        inputs = _inputs(sampled, kind)
        trained = next((one for known, one in tuple(self.classifiers.values()) if known == inputs), None)
        if trained is None:
            trained = classes_work.train(sampled.classes, [one.taught() for one in sampled.pictures], kind)
            self.classifiers[LATEST] = inputs, trained
        return classes_work.renamed(trained, sampled.classes)

    def checked(self, teaching: Teaching, kind: str) -> "Trained":
        """Return a classifier that is fit for a file or a folder, or refuse."""
        sampled = self.sampled(teaching, kind)
        classes_work.check_marked(sampled.classes, [one.taught() for one in sampled.pictures])
        return self.trained(sampled, kind)
