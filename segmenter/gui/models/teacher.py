"""What the user does to the classes. Each change is a step to undo."""

import dataclasses
import itertools
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject, pyqtSignal

from segmenter.classes.bands import check_bands, reading_of
from segmenter.errors import SegmenterError, counted
from segmenter.gui.models.classes import ClassesModel
from segmenter.gui.models.document import Document
from segmenter.gui.models.lazy import classes_work
from segmenter.project.teaching import ERASED, FIRST_CLASSES, ClassStroke, MarkedPicture, Teaching
from segmenter.settings.classes import Rgb, checked_classes, usual_color, usual_name
from segmenter.settings.jobs import CLASSES_JOB
from segmenter.settings.palette import Named, one_line
from segmenter.settings.segmentation import BASIC, DEEP

if TYPE_CHECKING:
    from segmenter.classes.trained import Trained


class Teacher(QObject):
    chosen_changed = pyqtSignal()
    classifier_opened = pyqtSignal()

    def __init__(self, document: Document, classes: ClassesModel) -> None:
        QObject.__init__(self, document)
        self._document, self._classes = document, classes
        self._chosen = 1
        self._opening = document.activity.new_worker()

    @property
    def teaching(self) -> Teaching:
        return self._document.state.teaching

    @property
    def chosen(self) -> int:
        """The number of the class that is painted, from 1."""
        return min(self._chosen, len(self.teaching.classes))

    @property
    def chosen_class(self) -> Named:
        return self.teaching.classes[self.chosen - 1]

    def choose(self, number: int) -> None:
        """After the last class comes the first."""
        self._chosen = (number - 1) % len(self.teaching.classes) + 1
        self.chosen_changed.emit()

    def _go(self, teaching: Teaching) -> None:
        if teaching != self.teaching:
            self._document.go(self._document.state.with_teaching(teaching))

    def _change(self, **values: Any) -> None:
        self._go(dataclasses.replace(self.teaching, **values))

    def _set_classes(self, classes: Sequence[Named]) -> bool:
        try:
            self._change(classes=checked_classes(classes))
        except SegmenterError as error:
            self._document.failed.emit(str(error))
            return False
        return True

    def unused_name(self) -> str:
        taken = {one.name.casefold() for one in self.teaching.classes}
        return next(name for name in map(usual_name, itertools.count(len(taken) + 1)) if name not in taken)

    def add_class(self, name: str) -> None:
        classes = self.teaching.classes
        taken = {one.rgb for one in classes}
        color = next(rgb for rgb in map(usual_color, itertools.count(1)) if rgb not in taken)
        if self._set_classes((*classes, Named(color, name))):
            self.choose(len(classes) + 1)

    def _replace_chosen(self, new: Named) -> None:
        classes = list(self.teaching.classes)
        classes[self.chosen - 1] = new
        self._set_classes(classes)

    def rename(self, name: str) -> None:
        self._replace_chosen(self.chosen_class._replace(name=name))

    def recolor(self, rgb: Rgb) -> None:
        self._replace_chosen(self.chosen_class._replace(rgb=rgb))

    def remove_class(self) -> None:
        name, had_marks = self.chosen_class.name, self.chosen in self._classes.marked
        self._go(self._classes.trainer.settled(self.teaching, keep_open=True).without_class(self.chosen))
        if had_marks:
            self._document.remarked.emit(f"Removed '{name}', with its strokes on every picture. Undo brings it back.")

    def paint(self, points: Sequence[tuple[float, float]], radius: float, *, erase: bool = False) -> None:
        opened, teaching = self._document.opened, self.teaching
        assert opened
        picture = opened.picture
        try:
            if (taught := teaching.reading) and not teaching.strokes:
                own = reading_of(picture)._replace(bands=taught.bands)  # The classes read it in their own way.
                check_bands(str(picture.path or "The picture"), own, taught)
        except SegmenterError as error:
            self._document.failed.emit(str(error))
            return
        stroke = ClassStroke(ERASED if erase else self.chosen, tuple(points), radius)
        self._go(teaching.with_strokes(picture, (*teaching.strokes, stroke)))

    def forget(self, picture: MarkedPicture) -> None:
        self._go(self.teaching.without_picture(picture.key))

    def start_afresh(self) -> None:
        self._change(classes=FIRST_CLASSES, pictures=())
        self.choose(1)

    def choose_features(self, deep: bool) -> None:
        """Do what the switch says. Without the model, that is to offer its download."""
        classes, model = self._classes, self._document.deep_model
        classes.trainer.unreadable.clear()  # The files may be back.
        self._change(features=DEEP if deep else BASIC)
        classes.refresh()
        if deep and not model.is_present:
            model.offer()
        elif deep and classes.hindrance:
            self._document.failed.emit(classes.hindrance)

    def open_classifier(self, path: Path) -> None:
        """Its classes and pictures take the place of the present ones."""
        self._opening.submit("Opening", lambda: classes_work.read_classifier(path), lambda one: self._take(path, one))

    def _take(self, path: Path, trained: "Trained") -> None:
        document = self._document
        pictures = tuple(MarkedPicture(one_line(one.name), samples=one) for one in trained.pictures)
        teaching = dataclasses.replace(self.teaching, classes=trained.classes, pictures=pictures, features=trained.kind)
        self._classes.trainer.adopt(teaching, trained)
        reading = {"stretch": trained.reading.stretch, "bands": trained.reading.bands}
        if reading != document.partition.reading:
            document.change(**reading)
        document.go(document.state.at_job(CLASSES_JOB).with_teaching(teaching))
        self.choose(1)
        self.classifier_opened.emit()
        if trained.kind == DEEP and not document.deep_model.is_present:
            document.deep_model.offer()
            document.remarked.emit(f"{path.name} was taught with the model. Without it, colour and texture stand in.")
        elif not document.opened:
            taught_on = counted(len(pictures), "picture")
            document.remarked.emit(f"Opened {path.name}, taught on {taught_on}. Open a picture to find its classes.")
