"""The command `segmenter teach`."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segmenter.cli.flags import given, size_limit, with_flags
from segmenter.cli.terminal import printable, progress_bar, say
from segmenter.errors import SegmenterError, SettingError, counted
from segmenter.imaging.reading.formats import SUFFIXES
from segmenter.runtime import progress
from segmenter.settings.classes import CLASSIFIER_SUFFIX, check_classifier_path
from segmenter.settings.segmentation import BANDS, BASIC, DEEP, FEATURES, MAX_MEGAPIXELS, STRETCH

if TYPE_CHECKING:
    from segmenter.classes.mark_files import Marks
    from segmenter.classes.naming import Legend
    from segmenter.classes.teaching import Example
    from segmenter.classes.trained import Trained

EPILOG = """\b
Examples:
  segmenter teach field.jpg field-strokes.png --names soil=red,crop=green,weed=blue -o field.classes
  segmenter teach a.tif a-labels.png b.tif b-labels.png --names ground,cell -o cells.classes
  segmenter teach c.jpg c-strokes.png --from field.classes -o field.classes

Then: segmenter batch FOLDER -o OUT --classes field.classes"""
CLASS_FEATURES = dataclasses.replace(
    FEATURES,
    default=DEEP,
    help="deep: what things look like, from a model of 88 MB that is downloaded once. basic: colour and texture.",
)
_READING = CLASS_FEATURES, STRETCH, BANDS
_MARKS_READ, _MODEL_READY = 0.15, 0.3
"""Shares of the progress."""
Pairs = list[tuple[Path, Path]]


def _pairs(files: list[Path]) -> Pairs:
    if len(files) % 2:
        raise SettingError(f"{files[-1]} has no marks after it. Give each image, and then the file of its marks.")
    return list(zip(files[::2], files[1::2], strict=True))


def _check_output(output: Path, files: list[Path]) -> None:
    from segmenter.export.files import check_writable, same_file

    remedy = f"Choose a name like land{CLASSIFIER_SUFFIX}."
    if any(same_file(output, file) for file in files):
        raise SettingError(f"{output} is an input, and is never replaced. {remedy}")
    if output.is_dir() or output.suffix.lower() in (*SUFFIXES, ".npy"):
        raise SettingError(f"{output} names {'a folder' if output.is_dir() else 'an image'}. {remedy}")
    check_classifier_path(output)
    check_writable(output.parent)


def _reading(asked: dict[str, Any], start: "Trained | None", earlier: Path | None) -> tuple[str, dict[str, Any]]:
    """Return the features, and the keywords with which the pictures are read."""
    from segmenter.classes.options import check_as_taught

    if start is None:
        return asked.pop(FEATURES.name, DEEP), asked
    kind = asked.pop(FEATURES.name) if asked.get(FEATURES.name) == BASIC else start.kind  # Deep samples serve both.
    check_as_taught(asked, start, earlier)
    return kind, {STRETCH.name: start.reading.stretch, BANDS.name: start.reading.bands}


def _read_all_marks(pairs: Pairs, reading: dict[str, Any], class_count: int, limit: float) -> Iterator["Marks"]:
    from segmenter.classes.mark_files import read_marks
    from segmenter.imaging.reading.loading import read_picture

    for place, (image, marks) in enumerate(pairs):
        progress.report(place / len(pairs))
        views = [read_picture(image, max_megapixels=limit, **reading)]
        if any(reading.values()):  # An editor shows the file as it is.
            views.append(read_picture(image, max_megapixels=limit))
        if views[-1].levels and not views[0].stretched:  # A viewer of deep files spreads their values.
            views.append(read_picture(image, max_megapixels=limit, stretch=True, bands=views[0].bands))
        yield read_marks(marks, views, class_count, limit)


def _examples(pairs: Pairs, marks: list["Marks"], legend: "Legend") -> Iterator["Example"]:
    """Each picture is read again when its turn comes, so that only one is ever held."""
    from segmenter.classes.teaching import Example

    for (image, _), own, numbers in zip(pairs, marks, legend.numbers, strict=True):
        yield Example(image, own.numbered(numbers))


def _note(text: str) -> None:
    say(f"Note: {text}")


def _prepare_model() -> None:
    from segmenter.batch.model import prepare_model

    try:
        prepare_model()
    except SegmenterError as error:
        raise SegmenterError(f"{error} To do without the model, pass --features basic.") from None


def _tell(legend: "Legend", marks: list["Marks"]) -> None:
    """Say what each class was taken from, so that a wrong guess shows at once."""
    from segmenter.classes.naming import color_words

    for number, one in enumerate(legend.classes, 1):
        found = [
            f"strokes in {color_words(own.colors[value])}" if own.is_painted else f"the number {value}"
            for own, numbers in zip(marks, legend.numbers, strict=True)
            for value in numbers
            if numbers[value] == number
        ]
        how = f"{found[0]}, in {counted(len(found), 'picture')}" if found else "no new marks"
        print(printable(f"{number} {one.name}: {how}"))


@with_flags((*_READING, MAX_MEGAPIXELS))
def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="IMAGE MARKS",
            help="Marks are strokes in one colour for each class, on a copy of the image or on a blank layer. Or they "
            "are a label image, with 0 for unmarked and k for class k.",
            readable=False,
        ),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The classifier to write, like land.classes.")
    ],
    names: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B",
            help='Of the classes, like "sky=blue,tree=green". Names without a colour go to the numbers from 1, or to '
            "the strokes in the rainbow's order: red, orange, yellow, green, blue, purple, pink, black, grey, white.",
        ),
    ] = None,
    earlier: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="FILE", help="A classifier to teach further. It may be the output.", readable=False
        ),
    ] = None,
    **flags: Any,
) -> None:
    """Teach classes from a few strokes, to find and measure them in other images."""
    pairs, asked, limit = _pairs(files), given(_READING, flags), size_limit(flags)
    from segmenter.classes.file import encode_classifier, read_classifier
    from segmenter.classes.naming import legend_of, read_names
    from segmenter.classes.teaching import teach_examples
    from segmenter.export.files import write_files

    named = read_names(names or [])
    start = read_classifier(earlier) if earlier else None
    known = start.classes if start else ()
    kind, reading = _reading(asked, start, earlier)
    _check_output(output, files)
    with progress_bar():
        with progress.stage(0, _MARKS_READ, "Reading the marks"):
            marks = list(_read_all_marks(pairs, reading, len(known) + len(named), limit))
        legend = legend_of(marks, named, known)
        if kind == DEEP:
            with progress.stage(_MARKS_READ, _MODEL_READY):
                _prepare_model()
        with progress.stage(_MODEL_READY, 1, "Teaching"):
            examples = _examples(pairs, marks, legend)
            trained, _ = teach_examples(
                examples, legend.classes, kind, start, tell=_note, max_megapixels=limit, **reading
            )
    write_files([(output, encode_classifier(trained))], files)
    _tell(legend, marks)
    if legend.guess:
        _note(legend.guess)
    print(output)
