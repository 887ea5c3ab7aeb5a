"""The public face of classes: teach them, find them in a picture, and keep them in a file."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from segmenter.classes import predicting
from segmenter.classes.features import ClassFeatures
from segmenter.classes.file import encode_classifier, read_classifier
from segmenter.classes.reading import new_notes, read_like
from segmenter.classes.teaching import Example, completed, teach_examples
from segmenter.classes.trained import Trained
from segmenter.errors import SegmenterError, SettingError, as_path, warn_each
from segmenter.export.files import same_file, write_files
from segmenter.features.deep import weights
from segmenter.imaging.reading.loading import ImageLike
from segmenter.result import Segmentation
from segmenter.runtime.progress import Listener, watched_by
from segmenter.settings.classes import check_classifier_path, check_count
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import BANDS, DEEP, FEATURES, STRETCH

Examples = Iterable[tuple[ImageLike, np.ndarray]]


class Classifier:
    """Classes that were taught, from `teach` or `load_classifier`. It never changes, so threads may share it.

    Example:
        >>> import numpy as np, segmenter
        >>> flag, marks = np.zeros((40, 60, 3), np.uint8), np.zeros((40, 60), np.uint8)
        >>> flag[:, :20] = 200, 30, 40
        >>> marks[10:30, 5], marks[10:30, 50] = 1, 2
        >>> classifier = segmenter.teach([(flag, marks)], names=["red", "black"], features="basic")
        >>> result = classifier.classify(flag[:, ::-1])
        >>> dict(zip(classifier.names, result.areas.tolist()))
        {'red': 800, 'black': 1600}
    """

    def __init__(self, trained: Trained, files: Sequence[Path] = ()) -> None:
        self._trained = trained
        self._files = tuple(files)
        """Those of the pictures that it was taught on, which saving never replaces."""

    def __repr__(self) -> str:
        return f"Classifier(names={self.names!r}, features={self.features!r})"

    @property
    def names(self) -> tuple[str, ...]:
        """Of the classes. Name i is that of label i + 1."""
        return tuple(one.name for one in self._trained.classes)

    @property
    def features(self) -> str:
        """Either "basic" or "deep". Only the latter needs the model."""
        return self._trained.kind

    def classify(self, image: ImageLike, *, progress: Listener | None = None) -> Segmentation:
        """Give each pixel its class.

        Args:
            image: As for `segment`. It is read with the bands and the very levels of the first taught picture. A
                Picture that has other levels is read again from its file.
            progress: As for `segment`.

        Returns:
            A Segmentation in which label k is class k, with that class's name among its `titles` and its colour among
            its `colors`. A class that the picture lacks has area 0.

        Raises:
            SegmenterError: The image cannot be read, it has other bands than those taught, or the model cannot be had.
        """
        trained = self._trained
        with watched_by(progress), weights.fetched_first(trained.kind == DEEP):
            picture = read_like(image, trained.reading)
            result = predicting.classify(trained, ClassFeatures(picture, trained.kind)).result
        warn_each(new_notes(picture, image))
        return result

    def teach(
        self, examples: Examples, names: Sequence[str] | None = None, *, progress: Listener | None = None
    ) -> "Classifier":
        """Return a classifier that knows these examples too. The pictures that this one was taught on are not needed.

        Args:
            examples: As for `segmenter.teach`. They need not mark every class, and may mark new ones.
            names: Of all the classes, old and new. None keeps the old names.
            progress: As for `segment`.
        """
        start, notes = self._trained, list[str]()
        classes = _named(names, start.classes)
        if classes is not None and len(classes) < len(start.classes):
            raise SettingError(
                f"The classifier has {len(start.classes)} classes. Give a name for each, and any new ones."
            )
        with watched_by(progress):
            trained, files = teach_examples(_pairs(examples), classes, start.kind, start, tell=notes.append)
        warn_each(notes)
        return Classifier(trained, (*self._files, *files))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the classifier to a file, for `load_classifier`, the commands and the app.

        Args:
            path: NAME.classes. Another extension is refused, and the file of a taught picture is never replaced.

        Returns:
            The path.
        """
        path = as_path(path)
        if not any(file and same_file(path, file) for file in self._files):  # Those get their own refusal.
            check_classifier_path(path)
        return write_files([(path, encode_classifier(self._trained))], self._files)[0]


def trained_of(classifier: Classifier) -> Trained:
    return classifier._trained  # noqa: SLF001


def _named(names: Any, known: Sequence[Named] = ()) -> list[Named] | None:
    if names is None:
        return None
    names = list(names) if isinstance(names, Iterable) and not isinstance(names, str | bytes) else [None]
    if not all(isinstance(name, str) for name in names):
        raise SettingError('The names must be a list of texts, like ["sky", "tree"].')
    check_count(len(names))
    return [Named(one.rgb, name) for one, name in zip(completed(known, len(names)), names, strict=False)]


def _pairs(examples: Any) -> Iterator[Example]:
    is_list = isinstance(examples, Iterable) and not isinstance(examples, str | bytes | np.ndarray)
    for example in examples if is_list else [None]:
        if not isinstance(example, tuple | list) or len(example) != len(Example._fields):
            raise SegmenterError("The examples are not pairs. Pass a list like [(image, marks), (image, marks)].")
        yield Example(*example)


def teach(
    examples: Examples,
    names: Sequence[str] | None = None,
    *,
    features: str = "deep",
    stretch: bool = False,
    bands: Sequence[int] | None = None,
    progress: Listener | None = None,
) -> Classifier:
    """Learn classes from a few strokes, to find them in other pictures of the same kind.

    Args:
        examples: Pairs of an image, as for `segment`, and its marks. Those are uint8 (H, W): 0 where nothing is
            marked, and k for class k. Each class must be marked in some picture, and there must be at least two.
        names: Of the classes, in order. None gives "class 1", "class 2" and so on.
        features: "deep" goes by what things look like, and its first use downloads a model of 88 MB. "basic" goes by
            colour and texture alone, and needs no model.
        stretch: As for `segment`. The levels that it finds in the first picture are used for every later one.
        bands: As for `segment`. They too are used for every later picture.
        progress: As for `segment`.

    Returns:
        A Classifier, whose `classify` finds the classes in a picture and whose `save` keeps them in a file.

    Raises:
        SegmenterError: An image cannot be read, the marks or names do not fit, or the model cannot be had.

    Example:
        >>> import numpy as np, segmenter
        >>> marks = np.zeros((400, 600), np.uint8)
        >>> marks[140:150, 250:330], marks[20:380, 560] = 1, 2
        >>> segmenter.teach([("sample_images/coffee.jpg", marks)], names=["coffee", "table"], features="basic")
        Classifier(names=('coffee', 'table'), features='basic')
    """
    kind, classes, notes = FEATURES.check(features), _named(names), list[str]()
    with watched_by(progress), weights.fetched_first(kind == DEEP):
        trained, files = teach_examples(
            _pairs(examples), classes, kind, tell=notes.append, stretch=STRETCH.check(stretch), bands=BANDS.check(bands)
        )
    warn_each(notes)
    return Classifier(trained, files)


def load_classifier(path: str | os.PathLike[str]) -> Classifier:
    """Read a classifier that `Classifier.save`, the command `teach` or the app wrote. Nothing in the file is run.

    Args:
        path: The file, by custom NAME.classes.

    Returns:
        A Classifier that classifies as the saved one did, and can be taught further.

    Raises:
        SegmenterError: The file is missing, damaged, too large, or from a newer release.

    Example:
        >>> import numpy as np, segmenter
        >>> stripes = np.tile(np.uint8([0, 255]).repeat(20), (30, 1))
        >>> path = segmenter.teach([(stripes, 1 + stripes // 255)], features="basic").save("stripes.classes")
        >>> segmenter.load_classifier(path).names
        ('class 1', 'class 2')
    """
    return Classifier(read_classifier(as_path(path)))
