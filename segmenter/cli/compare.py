"""The command `segmenter compare`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segmenter.cli.flags import about_methods, given, with_flags
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import SegmenterError, SettingError
from segmenter.runtime.progress import stage
from segmenter.settings.comparison import (
    ALL,
    COMPARED_STYLE,
    SLOW_WARNING,
    USUAL_METHODS,
    methods_in,
    settings_for,
)
from segmenter.settings.methods import METHOD_OPTIONS, METHODS, owners_of
from segmenter.settings.segmentation import (
    BANDS,
    MAX_MEGAPIXELS,
    RANGE_BANDWIDTH,
    SEGMENTS,
    SMOOTH,
    SMOOTH_RADIUS,
    SPATIAL_BANDWIDTH,
    STRETCH,
    Settings,
)

if TYPE_CHECKING:
    from segmenter.comparison.trials import Comparison, Trial

EPILOG = """\b
Examples:
  segmenter compare photo.jpg -o methods.png
  segmenter compare photo.jpg -o methods.png --methods blurring,medoid,hmac --range-bandwidth 6
  segmenter compare photo.jpg -o methods.png --style regions --table figures.csv
  segmenter compare small.png -o methods.png --methods all"""
SHARED = (COMPARED_STYLE, SEGMENTS, SPATIAL_BANDWIDTH, RANGE_BANDWIDTH, SMOOTH, SMOOTH_RADIUS)
READING = (STRETCH, BANDS, MAX_MEGAPIXELS)
Methods = Annotated[
    list[str] | None,
    typer.Option(
        "--methods",
        "--method",
        metavar="NAMES",
        help=f"The methods, with commas between, or {ALL}, which includes the slow exact. "
        f"Default: {', '.join(USUAL_METHODS)}.{about_methods(METHODS)}",
    ),
]


def _check_outputs(image: Path, output: Path, table: Path | None) -> None:
    """Refuse now what the writing would refuse after the wait."""
    from segmenter.comparison.writing import table_beside
    from segmenter.export.files import check_writable, same_file

    for path in (output, table or table_beside(output)):
        if same_file(path, image):
            raise SegmenterError(f"{path} is an input, and is never replaced. Choose another name or folder.")
        check_writable(path.parent)


def _warn(names: Sequence[str], values: Mapping[str, Any]) -> None:
    for option in METHOD_OPTIONS.values():
        owners = owners_of(option.name)
        if option.name in values and not set(owners) & set(names):
            say(f"Note: {option.flag} changes none of these methods. It belongs to {' and '.join(owners)}.")
    for name in names:
        if METHODS[name].every_pixel:
            say(f"Note: {METHODS[name].label} climbs from every pixel. {SLOW_WARNING}")


def _trials(comparison: "Comparison", asked: Sequence[Settings]) -> list["Trial"]:
    trials = []
    with progress_bar():
        for done, settings in enumerate(asked):
            with stage(done / len(asked), (done + 1) / len(asked), METHODS[settings.method].label):
                trials.append(comparison.trial(settings))
    return trials


@with_flags((*SHARED, *READING, *METHOD_OPTIONS.values()))
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The picture, as .png.")],
    methods: Methods = None,
    table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The table, as .csv. Default: beside the picture.")
    ] = None,
    **flags: Any,
) -> None:
    """Show methods side by side, with each one's time, steps, modes and agreement with exact mean shift."""
    names = methods_in(methods) if methods else USUAL_METHODS
    values, reading = given((*SHARED, *METHOD_OPTIONS.values()), flags), given(READING, flags)
    asked = [settings_for(name, values) for name in names]
    for path, what, suffix in ((output, "picture", ".png"), (table, "table", ".csv")):
        if path and path.suffix.lower() != suffix:
            raise SettingError(f"{path} cannot hold the comparison's {what}. End its name with {suffix}.")
    from segmenter.comparison.captions import footnote
    from segmenter.comparison.table import table_lines
    from segmenter.comparison.trials import Comparison
    from segmenter.comparison.writing import write_comparison
    from segmenter.imaging.reading.loading import read_picture

    comparison = Comparison(read_picture(image, **reading))
    _check_outputs(image, output, table)
    for note in comparison.picture.notes:
        say(f"Note: {note}")
    _warn(names, values)
    trials = _trials(comparison, asked)
    if all(trial.error for trial in trials):
        raise SegmenterError(f"No method could segment {image}. {trials[0].error}")
    written = write_comparison(comparison.original, trials, output, table, [image])
    for trial in trials:
        for note in [f"It failed. {trial.error}"] if trial.error else trial.notes:
            say(f"Note: {trial.method.label}: {note}")
    print(*table_lines(trials), sep="\n", flush=True)
    say(footnote(trials))
    print(*written, sep="\n")
