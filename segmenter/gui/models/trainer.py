"""From strokes to a classifier, keeping whatever the next stroke can use again."""

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from segmenter.classes.bands import Reading, reading_of
from segmenter.errors import Cancelled, SegmenterError
from segmenter.gui.models.lazy import classes_work
from segmenter.imaging.picture import Picture
from segmenter.project.teaching import MarkedPicture, Teaching, fingerprint_of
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
    sources = tuple((one.fingerprint, one.samples and one.samples.reading) for one in teaching.pictures)
    return teaching.pictures, sources, len(teaching.classes), kind


class Trainer:
    """Each open picture has one. Workers share it; the interface thread calls only what is said to be quick."""

    def __init__(self, picture: Picture | None, check_model: Callable[[], None], last: "Trainer | None" = None) -> None:
        self._picture, self._check_model = picture, check_model
        self._as_taught: dict[object, Picture] = {}
        """The open picture as the classes see it, by the way in which it was read. The one on show stays as it is."""
        self._features: ClassFeatures | None = None
        self._sampled: dict[object, MarkedPicture] = {}
        """Each picture with the samples that were last taken of it, by its key."""
        self.classifiers: dict[str, tuple[object, Trained]] = dict(last.classifiers) if last else {}
        self.unreadable: dict[object, str] = dict(last.unreadable) if last else {}
        """Why a picture could not be read again, by its key."""

    def _at_hand(self, marked: MarkedPicture, kind: str) -> MarkedPicture | None:
        known = (self._sampled.get(marked.key), marked)
        return next((one for one in known if one and one == marked and one.serves(kind)), None)

    @functools.cached_property
    def _fingerprint(self) -> int | None:
        return fingerprint_of(self._picture) if self._picture else None

    def _is_stale(self, marked: MarkedPicture, taught: Reading | None) -> bool:
        """Say whether the open picture's samples are of other pixels, or have other levels than the rest."""
        if not marked.samples:
            return False
        return marked.fingerprint != self._fingerprint or bool(taught and taught.way != marked.samples.reading.way)

    def _settled_open(self, marked: MarkedPicture, taught: Reading | None) -> MarkedPicture:
        assert self._picture
        known = (self._at_hand(marked, DEEP), self._at_hand(marked, BASIC), self._sampled.get(marked.key), marked)
        current = (one for one in known if one and one == marked and one.samples and not self._is_stale(one, taught))
        return next(current, None) or marked.without_samples(self._picture)

    def settled(self, teaching: Teaching, *, keep_open: bool = False) -> Teaching:
        """Return it with the samples that have been taken and still hold. This is quick."""
        pictures = tuple(
            one if one.key is teaching.open_key else self._at_hand(one, DEEP) or self._at_hand(one, BASIC) or one
            for one in teaching.pictures
        )
        if self._picture and not keep_open:
            taught = dataclasses.replace(teaching, pictures=pictures).reading
            pictures = tuple(
                self._settled_open(one, taught) if one.key is teaching.open_key else one for one in pictures
            )
        return dataclasses.replace(teaching, pictures=pictures)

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

    def _open_as(self, taught: Reading | None) -> Picture:
        assert self._picture
        way = taught and taught.way
        if way not in self._as_taught:
            picture = classes_work.as_taught(self._picture, taught)
            self._as_taught[way] = self._as_taught.setdefault(reading_of(picture).way, picture)
        return self._as_taught[way]

    def features(self, kind: str, taught: Reading | None) -> "ClassFeatures":
        """Return those of the open picture, read like the `taught` ones if there are any."""
        picture, features = self._open_as(taught), self._features
        if not features or features.kind != kind or features.picture is not picture:
            features = self._features = self._features_of(picture, kind)
        return features

    def prepare(self, teaching: Teaching, kind: str) -> None:
        """Do now what the first stroke would otherwise wait for."""
        self.features(kind, self.sampled(teaching, kind, any_kind=True).reading).prepare()

    def _read_again(self, marked: MarkedPicture) -> Picture:
        try:
            return classes_work.read_again(marked)
        except Cancelled:
            raise
        except SegmenterError as error:
            self.unreadable[marked.key] = f"{error} {_GOING_BY_BASIC}"
            raise SegmenterError(self.unreadable[marked.key]) from None

    def _with_samples(self, marked: MarkedPicture, teaching: Teaching, kind: str) -> MarkedPicture:
        if marked.key is teaching.open_key:
            return classes_work.sampled(marked, self.features(kind, teaching.reading), self._fingerprint)
        if marked.picture:
            taught = next((one.samples.reading for one in teaching.pictures if one.samples), None)
            features = self._features_of(classes_work.as_taught(marked.picture, taught), kind)
            return classes_work.sampled(marked, features, fingerprint_of(marked.picture))
        return classes_work.sampled(marked, self._features_of(self._read_again(marked), kind), None)

    def sampled(self, teaching: Teaching, kind: str, *, any_kind: bool = False) -> Teaching:
        """Return it with samples for every picture. With `any_kind`, basic ones that are at hand will do.

        The open picture comes last, since it takes its levels from the others.
        """
        count = len(teaching.pictures)
        order = sorted(range(count), key=lambda place: teaching.pictures[place].key is teaching.open_key)
        done = self.settled(teaching, keep_open=True)
        for turn, place in enumerate(order):
            one = done.pictures[place]
            if is_open := one.key is teaching.open_key:
                one = self._settled_open(one, done.reading)
            if not one.serves(BASIC if any_kind else kind):
                with progress.stage(turn / count, (turn + 1) / count, "" if is_open else f"Looking at {one.name}"):
                    one = self._sampled[one.key] = self._with_samples(one, done, kind)
            done = dataclasses.replace(done, pictures=(*done.pictures[:place], one, *done.pictures[place + 1 :]))
        return dataclasses.replace(done, pictures=tuple(one for one in done.pictures if one.marked))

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
