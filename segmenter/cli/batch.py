"""The command `segmenter batch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.batch.class_files import COCO_FILE, OBJECTS_FILE
from segmenter.batch.classes import TABLE
from segmenter.batch.running import JOBS, is_count, run_batch
from segmenter.cli.flags import (
    SEGMENT_OPTIONS,
    Background,
    Classes,
    Crop,
    Drop,
    Exports,
    FillHoles,
    Keep,
    OutputFolder,
    Pad,
    PageSize,
    SettingsFile,
    Use,
    colors_in,
    exports_with,
    given,
    given_settings,
    segment_settings,
    size_limit,
    with_flags,
)
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import counted
from segmenter.settings.exports import EXPORTS, listed
from segmenter.settings.files import read_settings
from segmenter.settings.measuring import COCO, LEAST_SIZE, OBJECTS
from segmenter.settings.pages import USUAL_PAGE
from segmenter.settings.palette import COLORS, SKIP_BLACK, SKIP_WHITE, TRIM
from segmenter.settings.segmentation import FEATURES, make_settings
from segmenter.settings.styles import STYLES

EPILOG = """\b
Examples:
  segmenter batch photos -o out --segments 12
  segmenter batch products -o out --subject --pad 10% --background white
  segmenter batch slides -o out --classes cells.classes --scale 0.5um --objects
  segmenter batch collection -o out --recursive --palette 8 --no-segment
  segmenter batch photos -o out --export flattened --no-segment
  segmenter batch /shared/scans -o /shared/out --scheduler tcp://head:8786

Stop it at any time. The same command then resumes."""
_OWN = (LEAST_SIZE, JOBS, SKIP_WHITE, SKIP_BLACK, TRIM)


def _unsegmented(export: list[str] | None) -> tuple[str, ...]:
    names = listed(export or ())
    possible = [name for name, row in EXPORTS.items() if not row.needs_segments]
    if others := [name for name in names if name not in possible]:
        say(f"Note: With --no-segment there are no segments to export as {', '.join(others)}. Leave it out for those.")
    return tuple(name for name in possible if name in names)


@with_flags((*_OWN, *SEGMENT_OPTIONS))
def command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder of images.", readable=False)],
    output: OutputFolder,
    recursive: Annotated[
        bool, typer.Option("--recursive", "-r", help="Also take sub-folders, and mirror them.")
    ] = False,
    exclude: Annotated[
        list[str] | None,
        typer.Option(
            metavar="PATTERN", help="Pass over this name or path, like '*.tif' or 2019/drafts. It can be repeated."
        ),
    ] = None,
    list_passed_over: Annotated[
        bool, typer.Option("--list-passed-over", help="Print each path that was passed over, and why.")
    ] = False,
    palette: Annotated[
        str | None,
        typer.Option(
            metavar="N", help="Also find a palette of N colours, or auto. Or the shapes style's own, as for segment."
        ),
    ] = None,
    palette_format: Annotated[str, typer.Option(metavar="NAMES", help="Its files, such as json,ase,png.")] = "json",
    keep: Keep = None,
    drop: Drop = None,
    use: Use = None,
    subject: Annotated[
        bool,
        typer.Option("--subject", help="Write NAME.cutout.png in place of segments. A palette is then the subject's."),
    ] = False,
    fill_holes: FillHoles = False,
    crop: Crop = False,
    pad: Pad = None,
    background: Background = None,
    classes: Classes = None,
    scale: Annotated[
        str | None,
        typer.Option(
            metavar="LENGTH",
            help="For the areas of classes: the length of one pixel, like 0.5um or 2cm, or px for areas in pixels. "
            "Left out, each file's own scale or dpi is used.",
        ),
    ] = None,
    objects: Annotated[bool, typer.Option(OBJECTS.flag, help=OBJECTS.help)] = False,
    coco: Annotated[bool, typer.Option(COCO.flag, help=COCO.help)] = False,
    no_segment: Annotated[
        bool,
        typer.Option("--no-segment", help="Write only palettes or tables of classes, or only flattened."),
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Redo what is already done.")] = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    export: Exports = None,
    page: PageSize = USUAL_PAGE,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Segment, classify or cut out every image of a folder, and find palettes. Writes summary.csv and index.html."""
    chosen = make_settings({}) if classes else segment_settings(read_settings(settings) if settings else None, flags)
    limit = size_limit(flags)
    options: dict[str, Any]
    if classes:
        colors = palette and (COLORS.parse(palette) or "auto")
        options = given_settings(flags) | {"settings": settings, "palette": colors, "use": use}
    elif palette is None:
        options = chosen.as_dict() | {"use": use}
    elif STYLES[chosen.style].uses_paints and not is_count(palette):
        options = chosen.as_dict() | {"palette": colors_in(palette), "use": use}
    else:
        options = chosen.as_dict() | {"palette": COLORS.parse(palette) or "auto", "use": use or chosen.palette or None}
    options |= given([FEATURES], flags)  # The settings leave out basic features, even if they were asked for.
    with progress_bar():
        summary = run_batch(
            folder,
            output,
            recursive=recursive,
            exclude=exclude,
            exports=_unsegmented(export) if no_segment else exports_with(export, chosen),
            page=page,
            palette_formats=palette_format,
            keep=keep or (),
            drop=drop or (),
            subject=subject,
            fill_holes=fill_holes,
            crop=crop,
            pad=pad,
            background=background,
            classes=classes,
            scale=scale,
            objects=objects,
            coco=coco,
            force=force,
            scheduler=scheduler,
            max_megapixels=limit,
            **given(_OWN, flags),
            **options,
        )
    if list_passed_over:
        for path, why in summary.passed_over_paths.items():
            say(f"Passed over {path}: {why}")
    for error in summary.failures.values():
        say(f"Error: {error}")
    if summary.doubtful:
        say(f"Note: Found no clear subject in {counted(len(summary.doubtful), 'image')}. See the top of index.html.")
    say(f"{summary}.")
    asked = {"summary.csv": True, TABLE.name: classes, OBJECTS_FILE: objects, COCO_FILE: coco, "index.html": True}
    print(*(output / name for name, is_written in asked.items() if is_written), sep="\n")
    if summary.failures:
        raise typer.Exit(1)
