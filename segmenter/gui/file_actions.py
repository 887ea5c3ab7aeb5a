"""Everything that enters the app, and the saving of projects. Nothing here loses work without asking."""

import functools
from pathlib import Path
from typing import Any

import numpy as np
from PyQt6.QtCore import QMimeData
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from segmenter.errors import SegmenterError
from segmenter.export.names import name_after
from segmenter.gui.canvas.viewport import from_qimage
from segmenter.gui.dialogs import questions
from segmenter.gui.models.activity import Call
from segmenter.gui.models.document import about_unknown_jobs
from segmenter.gui.models.folder import neighbour
from segmenter.gui.models.preferences import Preferences
from segmenter.gui.models.recovery import Backup
from segmenter.gui.models.saving import Keeper
from segmenter.gui.models.shared import Models
from segmenter.imaging.reading.formats import SUFFIXES
from segmenter.project.signature import is_project
from segmenter.project.state import State
from segmenter.settings.classes import CLASSIFIER_SUFFIX
from segmenter.settings.files import read_settings
from segmenter.settings.jobs import JOB_OF_STYLE, PROJECT_SUFFIX
from segmenter.settings.palette import READ_SUFFIXES

SWATCH_SUFFIXES = set(READ_SUFFIXES) - {".png", ".svg"}
"""A dropped file with one of these adds its colours to the palette."""


def local_file(mime: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()), None)


class FileActions:
    def __init__(self, window: QWidget, models: Models, keeper: Keeper, preferences: Preferences) -> None:
        self._window = window
        self._document = document = models.document
        self._editor = models.editor
        self._palettes = models.palettes
        self._teacher = models.teacher
        self._keeper, self._preferences = keeper, preferences
        self._place: Path | None = None
        """The file last asked for, so that Next passes one that cannot be opened."""
        document.opening_done.connect(self._note_opened)
        keeper.saved.connect(preferences.add_recent)

    def _note_opened(self) -> None:
        opened = self._document.opened
        assert opened
        path = self._keeper.path if opened.project else opened.picture.path
        self._place = self._place if path else None
        if opened.project and opened.project.state.teaching.pictures:  # Teaching goes on in the picture's folder.
            self._place = opened.picture.path or self._place
        if path:
            self._preferences.add_recent(path)

    def after_saving(self, unsaved: bool, then: Call) -> None:
        """Go on at once if nothing is unsaved, and otherwise once the user has saved it or let it go."""
        question = f"Save your work on {self._keeper.name} as a project, to carry on later?"
        if self._keeper.has_unsaved_classes:
            question = "Save your classes and their strokes as a project, to carry on later?"
        question = f"Save the changes to {self._keeper.name}?" if self._keeper.path else question
        answer = questions.choose(self._window, question, "Save", "Don't Save") if unsaved else False
        if answer:
            self.save(then)
        elif answer is not None:
            then()

    def open(self, source: Path | np.ndarray) -> None:
        if isinstance(source, Path) and source.suffix.lower() == CLASSIFIER_SUFFIX:
            self._open_classifier(source)
        else:
            self._open_picture(source)

    def _open_picture(self, source: Path | np.ndarray) -> None:
        def would_lose_work() -> bool:
            """The classes carry over to another picture, but a project brings its own."""
            loses_classes = self._keeper.has_unsaved_classes and isinstance(source, Path) and is_project(source)
            return loses_classes or self._keeper.has_unsaved_edits

        def go() -> None:
            self._place = source.absolute() if isinstance(source, Path) else None
            self._document.open(source, functools.partial(ask_again, self._document.state))

        def ask_again(agreed: State, take: Call) -> None:
            """The user may have worked on while the picture was being read."""
            worked_on = would_lose_work() and not self._document.state.has_work_of(agreed)
            self.after_saving(worked_on or self._editor.busy, take)

        self._editor.when_done(lambda: self.after_saving(would_lose_work(), go))

    def choose_classifier(self) -> None:
        start = self._preferences.get("export_folder", str(self._start_folder()))
        filters = f"Classifiers (*{CLASSIFIER_SUFFIX});;All files (*)"
        if name := QFileDialog.getOpenFileName(self._window, "Open Classifier", start, filters)[0]:
            self._open_classifier(Path(name))

    def _open_classifier(self, path: Path) -> None:
        self.after_saving(self._keeper.has_unsaved_classes, lambda: self._teacher.open_classifier(path))

    def start_classes_afresh(self) -> None:
        self.after_saving(self._keeper.has_unsaved_classes, self._teacher.start_afresh)

    def _start_folder(self) -> Path:
        return next((path.parent for path in self._preferences.recent()), Path.home())

    def choose_file(self) -> None:
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in (*SUFFIXES, PROJECT_SUFFIX, CLASSIFIER_SUFFIX))
        filters = f"Images, projects and classifiers ({patterns});;Projects (*{PROJECT_SUFFIX});;All files (*)"
        options = QFileDialog.Option.HideNameFilterDetails
        if name := QFileDialog.getOpenFileName(
            self._window, "Open", str(self._start_folder()), filters, options=options
        )[0]:
            self.open(Path(name))

    @property
    def has_folder(self) -> bool:
        return self._place is not None

    def step(self, by: int) -> None:
        """Open the next picture of the folder (1), or the previous one (-1)."""
        if path := neighbour(self._place, by) if self._place else None:
            self.open(path)
        else:
            self._document.remarked.emit(f"This is the {'last' if by > 0 else 'first'} picture in its folder.")

    def take(self, mime: Any) -> None:
        """Take what was dropped or pasted."""
        path = local_file(mime) if mime else None
        if path and path.suffix.lower() == ".json":
            self.load_settings(path)
        elif path and path.suffix.lower() in SWATCH_SUFFIXES and self._palettes.palette:
            self._palettes.add_file(path)
        elif path:
            self.open(path)
        elif mime and mime.hasImage() and not (image := QImage(mime.imageData())).isNull():
            self.open(from_qimage(image))
        else:
            self._document.remarked.emit("There is no image to take. Copy a picture or an image file first.")

    def paste(self) -> None:
        clipboard: Any = QApplication.clipboard()
        self.take(clipboard.mimeData())

    def load_settings(self, path: Path | None = None) -> None:
        start = self._preferences.get("export_folder", str(self._start_folder()))
        name = path or QFileDialog.getOpenFileName(self._window, "Load Settings", start, "Settings (*.json)")[0]
        try:
            if name:
                self._document.apply(settings := read_settings(Path(name)))
                self._document.take_up(JOB_OF_STYLE[settings.style])
        except SegmenterError as error:
            self._document.failed.emit(str(error))

    def _save_to(self, path: Path, then: Call) -> None:
        project = self._document.opened.project if self._document.opened else None
        if project and self._keeper.would_lose_jobs(path):
            question = f"{about_unknown_jobs(project)} To keep it, use Save Project As with another name."
            if not questions.confirm(self._window, question, "Save Without It"):
                return
        self._keeper.save(path, then)

    def save(self, then: Call = lambda: None) -> None:
        if self._keeper.path:
            self._save_to(self._keeper.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Call = lambda: None) -> None:
        name = name_after(Path(self._keeper.name), [PROJECT_SUFFIX])
        start = (self._keeper.path or self._place or self._start_folder() / "any").with_name(name)
        if self._keeper.classes_path and self._document.state.teaching.pictures:
            start = self._keeper.classes_path
        if path := questions.ask_save_path(self._window, "Save Project", start, {PROJECT_SUFFIX: "Segmenter project"}):
            self._save_to(path, then)

    def offer_unsaved_work(self) -> bool:
        """Offer back what a crash left. Say whether the user took any."""
        for backup in Backup.orphans(self._preferences.backups):
            question = f"Segmenter ended before your work on {backup.name} was saved. Restore it?"
            answer = questions.choose(self._window, question, "Restore", "Discard", "Not Now")
            if answer:
                self._keeper.restore(backup)
                return True
            if answer is not None:
                backup.discard()
        return False
