"""The command `segmenter segment`."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.cli.flags import (
    SEGMENT_OPTIONS,
    Exports,
    OutputFolder,
    PageSize,
    SettingsFile,
    colors_in,
    exports_with,
    segment_settings,
    with_flags,
)
from segmenter.cli.terminal import progress_bar, say
from segmenter.runtime.progress import stage
from segmenter.settings.pages import USUAL_PAGE, read_page
from segmenter.settings.segmentation import Settings

EXAMPLES = """\b
Examples:
  segmenter segment photo.jpg -o out
  segmenter segment photo.jpg -o out --segments 12 --export svg,cutouts
  segmenter segment painting.tif -o out --style poster --range-bandwidth 5
  segmenter segment portrait.jpg -o out --style shapes --segments 8 --export svg,numbers --page Letter
  segmenter segment other.jpg -o out --settings out/photo.json"""


def _with_paints(file: Path | None, flags: dict[str, Any], palette: str) -> tuple[Settings, float]:
    from segmenter.palette.steering import Given

    given = Given()
    chosen, limit = segment_settings(file, flags, palette=given.colors(colors_in(palette)))
    for note in given.notes:
        say(f"Note: {note}")
    return dataclasses.replace(chosen, files=tuple(given.sources)), limit


@with_flags(SEGMENT_OPTIONS)
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: OutputFolder,
    export: Exports = None,
    palette: Annotated[
        str | None,
        typer.Option(metavar="COLOURS", help='For the shapes style: a palette file, or "#1f8a4c=Viridian,#ffffff".'),
    ] = None,
    page: PageSize = USUAL_PAGE,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Split an image into segments. Writes NAME.segmented.png, NAME.labels.png and NAME.json."""
    chosen, limit = segment_settings(settings, flags) if palette is None else _with_paints(settings, flags, palette)
    exports, paper = exports_with(export, chosen), read_page(page)
    from segmenter.imaging.reading import read_picture

    picture = read_picture(image, stretch=chosen.stretch, max_megapixels=limit)
    from segmenter.export.files import check_writable
    from segmenter.export.results import write_result
    from segmenter.pipeline import run
    from segmenter.result import origin_of

    check_writable(output)
    with progress_bar():
        with stage(0, 0.8):
            result = run(picture, chosen)
        with stage(0.8, 1, "Writing"):
            written = write_result(result, output, image.stem, exports, paper, settings)
    for note in result.notes:
        say(f"Note: {note}")
    if result.count == 1 < origin_of(result).analysis.tree.pieces and not chosen.segments:
        say("Note: The image has no clear border. Pass --segments N to split it all the same.")
    say(f"{image.name}: {result.count} segment{'s' if result.count > 1 else ''}")
    print(*dict.fromkeys(path if path.parent == output else path.parent for path in written), sep="\n")
