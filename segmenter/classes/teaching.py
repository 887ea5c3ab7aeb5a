"""Check the examples that a caller gives, and teach them."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from segmenter.classes.bands import check_alike, reading_of
from segmenter.classes.features import ClassFeatures
from segmenter.classes.reading import new_notes, read_first, read_like
from segmenter.classes.samples import TaughtPicture, take_samples
from segmenter.classes.trained import Trained
from segmenter.classes.training import check_marked, marked_classes, train
from segmenter.errors import SegmenterError, SettingError
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike
from segmenter.runtime import progress
from segmenter.settings.classes import MOST_CLASSES, checked_classes, usual_color, usual_name
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import MAX_MEGAPIXELS


class Example(NamedTuple):
    image: ImageLike
    marks: Any
    """As the caller gave them."""


def _checked_marks(marks: Any, picture: Picture, name: str) -> np.ndarray:
    try:
        marks = np.ma.filled(marks, 0) if isinstance(marks, np.ma.MaskedArray) else np.asarray(marks)
    except ValueError:
        marks = np.empty(0)
    if marks.ndim != 2 or marks.dtype.kind not in "iub":
        raise SegmenterError(
            f"The marks of {name} are {marks.dtype} of shape {marks.shape}. Give integers of shape (height, width): "
            "0 where nothing is marked, and k for class k."
        )
    if marks.shape != picture.shape:
        sizes = "{1} x {0}, and its marks {3} x {2}".format(*picture.shape, *marks.shape)
        raise SegmenterError(f"The size of {name} is {sizes}. Paint the marks at the picture's size.")
    if marks.dtype != np.uint8 and not 0 <= marks.min() <= marks.max() <= MOST_CLASSES:
        odd = marks.min() if marks.min() < 0 else marks.max()
        raise SegmenterError(
            f"The marks of {name} hold {odd}, but there can be at most {MOST_CLASSES} classes. Number them from 1, "
            "with 0 where nothing is marked."
        )
    return np.ascontiguousarray(marks, np.uint8)


def completed(known: Sequence[Named], count: int) -> tuple[Named, ...]:
    """Return at least `count` classes: the known ones, and then some with the usual names and colours."""
    return (*known, *(Named(usual_color(number), usual_name(number)) for number in range(len(known) + 1, count + 1)))


def teach_examples(
    examples: Iterable[Example],
    classes: Sequence[Named] | None,
    kind: str,
    start: Trained | None = None,
    *,
    tell: Callable[[str], object],
    stretch: bool = False,
    bands: tuple[int, ...] | None = None,
    max_megapixels: float = MAX_MEGAPIXELS.default,
) -> tuple[Trained, list[Path]]:
    """Return the classifier, and the files of its new pictures. Examples are taken one by one, and may be made lazily.

    Without `classes`, there are as many as the marks say. `start` is a classifier to teach further. `tell` gets
    each note. `stretch` and `bands` are for the first taught picture, and every later one is read as that was.
    """
    named = checked_classes(classes) if classes is not None else None
    pictures: list[TaughtPicture] = list(start.pictures) if start else []
    sources = []
    for place, (image, given) in enumerate(examples, 1):
        progress.report()
        if pictures:
            picture = read_like(image, pictures[0].reading, max_megapixels)
        else:
            picture = read_first(image, stretch, bands, max_megapixels)
        for note in new_notes(picture, image):
            tell(note)
        name = picture.path.name if picture.path else f"picture {len(pictures) + 1}"
        told = str(picture.path or f"picture {place}")
        marks = _checked_marks(given, picture, told)
        if named is not None and (highest := int(marks.max())) > len(named):
            raise SettingError(
                f"The marks of {told} hold class {highest}, but there are names for only {len(named)}. "
                "Give a name for each class."
            )
        if pictures:
            check_alike(str(picture.path or f"Picture {place}"), reading_of(picture), pictures[0].reading)
        sources += [picture.path] if picture.path else []
        if marks.any() and (taught := take_samples(ClassFeatures(picture, kind), marks, name)).marked:
            pictures.append(taught)
    if named is None:
        named = checked_classes(completed(start.classes if start else (), max(marked_classes(pictures), default=0)))
    check_marked(named, pictures)
    return train(named, pictures, kind), sources
