"""The command `segmenter batch`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.batch.running import JOBS, is_count, run_batch
from segmenter.cli.flags import (
    SEGMENT_OPTIONS,
    Background,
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
    segment_settings,
    size_limit,
    with_flags,
)
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import counted
from segmenter.settings.exports import EXPORTS, listed
from segmenter.settings.files import read_settings
from segmenter.settings.pages import USUAL_PAGE
from segmenter.settings.palette import COLORS, SKIP_BLACK, SKIP_WHITE, TRIM
from segmenter.settings.segmentation import FEATURES
from segmenter.settings.styles import STYLES

EXAMPLES = """\b
Examples:
  segmenter batch photos -o out --segments 12
  segmenter batch products -o out --subject --pad 10% --background white
  segmenter batch collection -o out --recursive --palette 8 --no-segment
  segmenter batch photos -o out --export flattened --no-segment
  segmenter batch /shared/scans -o /shared/out --scheduler tcp://head:8786

Stop it at any time. The same command then resumes."""
_OWN = (JOBS, SKIP_WHITE, SKIP_BLACK, TRIM)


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
    no_segment: Annotated[
        bool, typer.Option("--no-segment", help="Find only palettes, or export only flattened.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Redo what is already done.")] = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    export: Exports = None,
    page: PageSize = USUAL_PAGE,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Segment every image of a folder or cut out its subject, and find palettes. Writes summary.csv and index.html."""
    chosen = segment_settings(read_settings(settings) if settings else None, flags)
    limit = size_limit(flags)
    options: dict[str, Any]
    if palette is None:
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
            force=force,
            scheduler=scheduler,
            max_megapixels=limit,
            **given(_OWN, flags),
            **options,
        )
    for error in summary.failures.values():
        say(f"Error: {error}")
    if summary.doubtful:
        say(f"Note: Found no clear subject in {counted(len(summary.doubtful), 'image')}. See the top of index.html.")
    say(f"{summary}.")
    print(output / "summary.csv", output / "index.html", sep="\n")
    if summary.failures:
        raise typer.Exit(1)
