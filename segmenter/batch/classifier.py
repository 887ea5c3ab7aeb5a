"""The classifier of a batch. Workers read it from a file, so one that is only in memory is written into the output."""

import hashlib
import os
from pathlib import Path
from typing import Any, NamedTuple

from segmenter.batch.plan import digest_of
from segmenter.batch.state import STATE_FOLDER
from segmenter.classes.classifier import Classifier, trained_of
from segmenter.classes.file import encode_classifier, read_classifier
from segmenter.classes.trained import Trained
from segmenter.errors import require
from segmenter.export.files import write_files
from segmenter.export.ownership import refusal_to_replace
from segmenter.settings.classes import CLASSIFIER_SUFFIX

COPY_NAME = f"classifier{CLASSIFIER_SUFFIX}"


class GivenClassifier(NamedTuple):
    trained: Trained
    path: Path
    digest: str
    unwritten: bytes | None = None

    @property
    def name(self) -> str:
        return "The classifier" if self.unwritten else str(self.path)

    def _receipt(self, digest: str) -> Path:
        """The user's own classifiers look just like the copy, so an empty file notes each that a batch wrote."""
        return self.path.parent / STATE_FOLDER / f"{digest}.written"

    def write(self) -> None:
        """Call this while the output folder is locked."""
        if self.unwritten is None:
            return
        if os.path.lexists(self.path):
            standing = digest_of(self.path)
            if standing == self.digest:
                return
            if not self._receipt(standing).exists():
                raise refusal_to_replace(self.path, "a batch")
        write_files([(self._receipt(self.digest), b""), (self.path, self.unwritten)])


def given_classifier(classes: Any, output: Path) -> GivenClassifier:
    if isinstance(classes, Classifier):
        content = encode_classifier(trained_of(classes))
        return GivenClassifier(trained_of(classes), output / COPY_NAME, hashlib.sha256(content).hexdigest(), content)
    require(classes, str | os.PathLike, "a Classifier or the path of one as the classes")
    path = Path(classes)
    return GivenClassifier(read_classifier(path), path.resolve(), digest_of(path))
