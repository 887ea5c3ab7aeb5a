"""The command `segmenter segment`."""

import dataclasses
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segmenter.cli.flags import (
    SEGMENT_OPTIONS,
    Classes,
    Exports,
    OutputFolder,
    PageSize,
    SettingsFile,
    colors_in,
    exports_with,
    given_settings,
    segment_settings,
    size_limit,
    with_flags,
)
from segmenter.cli.terminal import printable, progress_bar, say
from segmenter.errors import counted
from segmenter.features.deep import weights
from segmenter.project.signature import is_project
from segmenter.runtime.progress import stage
from segmenter.runtime.threads import meanwhile
from segmenter.settings.extensions import has_extension
from segmenter.settings.files import read_settings
from segmenter.settings.pages import USUAL_PAGE, read_page
from segmenter.settings.palette import percent
from segmenter.settings.segmentation import DEEP, Settings, make_settings
from segmenter.settings.styles import STYLES

if TYPE_CHECKING:
    from segmenter.imaging.picture import Picture
    from segmenter.result import Segmentation

EPILOG = """\b
Examples:
  segmenter segment photo.jpg -o out
  segmenter segment photo.jpg -o out --segments 12 --export svg,cutouts
  segmenter segment photo.jpg -o out --features deep
  segmenter segment painting.tif -o out --style poster --range-bandwidth 5
  segmenter segment portrait.jpg -o out --style shapes --segments 8 --export svg,numbers --page Letter
  segmenter segment other.jpg -o out --settings out/photo.json
  segmenter segment portrait.jpg -o out --style tones --cuts 25,55
  segmenter segment portrait.jpg -o out --style tones --segments 4 --simplify 0.5
  segmenter segment field.jpg -o out --classes field.classes
  segmenter segment work.segmenter -o out --export svg"""
Work = Callable[[], "Segmentation"]


def _chosen(base: Settings | None, flags: dict[str, Any], palette: str | None) -> Settings:
    if palette is None:
        return segment_settings(base, flags)
    from segmenter.palette.extraction.steering import Given

    paints = Given()
    chosen = segment_settings(base, flags, palette=paints.colors(colors_in(palette)))
    for note in paints.notes:
        say(f"Note: {note}")
    return dataclasses.replace(chosen, files=tuple(paints.sources))


def _segmented(picture: "Picture", chosen: Settings) -> "Segmentation":
    from segmenter.pipeline import run

    with weights.fetched_first(chosen.features == DEEP):
        return run(picture, chosen)


def _from_project(path: Path, limit: float, choose: Callable[[Settings], Settings]) -> tuple[Settings, Work]:
    from segmenter.editing.drawn import result_of
    from segmenter.imaging.reading.loading import as_picture
    from segmenter.project.class_result import class_result
    from segmenter.project.reading import read_project
    from segmenter.project.teaching import FEWEST_CLASSES
    from segmenter.settings.jobs import CLASSES_JOB

    project = read_project(path, limit)
    saved = project.state.partition
    chosen = choose(saved.settings)
    chosen = dataclasses.replace(chosen, files=(*chosen.files, path))
    if project.state.job == CLASSES_JOB:
        is_taught = len(project.state.teaching.marked) >= FEWEST_CLASSES
        if is_taught and chosen == saved.settings:
            return chosen, lambda: class_result(project)
        cause = "Other settings were given" if is_taught else "The project has strokes of fewer than two classes"
        say(f"Note: {cause}, so its picture is segmented and not classified.")
    if (drawn := saved.drawn) and chosen == saved.settings:
        return chosen, lambda: result_of(drawn, project.picture, chosen)
    if saved.is_edited:
        say("Note: With other settings the picture is segmented afresh, without the project's edits.")
    return chosen, lambda: _segmented(as_picture(project.picture, chosen.stretch, chosen.bands), chosen)


def _from_image(path: Path, limit: float, chosen: Settings) -> Work:
    from segmenter.imaging.reading.loading import read_picture

    picture = read_picture(path, stretch=chosen.stretch, bands=chosen.bands, max_megapixels=limit)
    return lambda: _segmented(picture, chosen)


def _by_classifier(image: Path, limit: float, classes: Path, options: dict[str, Any]) -> Work:
    from segmenter.classes.features import ClassFeatures
    from segmenter.classes.file import read_classifier
    from segmenter.classes.options import check_as_taught
    from segmenter.classes.predicting import classify
    from segmenter.classes.reading import read_like
    from segmenter.project.reading import read_project

    trained = read_classifier(classes)
    check_as_taught(options, trained, classes)
    picture = read_like(read_project(image, limit).picture if is_project(image) else image, trained.reading, limit)

    def work() -> "Segmentation":
        with weights.fetched_first(trained.kind == DEEP):
            return classify(trained, ClassFeatures(picture, trained.kind)).result

    return work


def _tell_shares(result: "Segmentation") -> None:
    for name, share in zip(result.titles, result.areas / result.areas.sum(), strict=True):
        print(printable(f"{percent(share):>6}  {name}"))


def _tell_count(result: "Segmentation", chosen: Settings, name: str) -> None:
    from segmenter.result import origin_of

    if result.count == 1 < origin_of(result).analysis.tree.leaves and not chosen.segments:
        say(f"Note: {STYLES[chosen.style].one_segment_note}")
    if chosen.range_bandwidth == "auto" and result.range_bandwidth:
        say(f"Chose a range bandwidth of {result.range_bandwidth:g}.")
    say(f"{name}: {counted(result.count, 'segment')}")


@with_flags(SEGMENT_OPTIONS)
def command(
    image: Annotated[
        Path, typer.Argument(metavar="IMAGE", help="The image file, or a project to export again.", readable=False)
    ],
    output: OutputFolder,
    export: Exports = None,
    palette: Annotated[
        str | None,
        typer.Option(metavar="COLOURS", help='For the shapes style: a palette file, or "#1f8a4c=Viridian,#ffffff".'),
    ] = None,
    classes: Classes = None,
    page: PageSize = USUAL_PAGE,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Split an image into segments or classes. Writes NAME.segmented.png, NAME.labels.png and NAME.json."""
    limit = size_limit(flags)
    base = read_settings(settings) if settings else None
    paper = read_page(page)
    if classes:
        chosen = make_settings({})
        exports = exports_with(export, chosen)
        options = given_settings(flags) | {"palette": palette, "settings": settings}
        work = _by_classifier(image, limit, classes, options)
    elif is_project(image):
        chosen, work = _from_project(image, limit, lambda saved: _chosen(base or saved, flags, palette))
        exports = exports_with(export, chosen)
    else:
        chosen = _chosen(base, flags, palette)
        exports = exports_with(export, chosen)
        work = _from_image(image, limit, chosen)
    from segmenter.imaging.color.cielab import prepare_lab

    with meanwhile(prepare_lab):  # While numba is imported.
        from segmenter.export.files import check_writable
        from segmenter.export.results import result_name, write_result

    if has_extension(output) and not output.exists():
        say(f"Note: --output names a folder here, so {output} becomes one. --export chooses the formats.")
    check_writable(output)
    with progress_bar():
        with stage(0, 0.8):
            result = work()
        with stage(0.8, 1, "Writing"):
            written = write_result(result, output, result_name(image, exports), exports, paper, settings or classes)
    for note in result.notes:
        say(f"Note: {note}")
    if STYLES[result.settings.style].is_taught:
        _tell_shares(result)
    else:
        _tell_count(result, chosen, image.name)
    print(*dict.fromkeys(path if path.parent == output else path.parent for path in written), sep="\n")
