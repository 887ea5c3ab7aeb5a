"""The models of one window. Every job may use those of the others."""

from collections.abc import Callable, Mapping
from typing import Any

from segmenter.gui.models.classes import ClassesModel
from segmenter.gui.models.cutout import CutOutModel
from segmenter.gui.models.deepening import Deepening
from segmenter.gui.models.document import Document
from segmenter.gui.models.editor import Editor
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.models.replays import Replays
from segmenter.gui.models.subject import SubjectModel
from segmenter.gui.models.teacher import Teacher

ModelMaker = Callable[["Models"], Any]
"""Returns a QObject that holds a job's state, and has a signal `changed`."""


class Models:
    def __init__(self, document: Document, makers: Mapping[str, ModelMaker]) -> None:
        self.document = document
        replays = Replays(document)
        self.cutouts: CutOutModel = CutOutModel(document, replays, lambda: self.on_show is self.cutouts)
        self.editor = Editor(document)
        self.deepening = Deepening(document, self.editor)
        self.palettes = PaletteModel(document, self.cutouts, SubjectModel(document, replays))
        self.classes = ClassesModel(document)
        self.teacher = Teacher(document, self.classes)
        self.of_job = {job: make(self) for job, make in makers.items()}

    @property
    def on_show(self) -> Any:
        """The model of the present job. None if that job's state is the document's segments."""
        return self.of_job.get(self.document.job)
