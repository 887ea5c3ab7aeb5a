"""The command `segmenter segment`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.cli.flags import (
    SEGMENT_OPTIONS,
    Exports,
    OutputFolder,
    SettingsFile,
    exports_with,
    segment_settings,
    with_flags,
)
from segmenter.cli.terminal import progress_bar, say
from segmenter.runtime.progress import stage

EXAMPLES = """\b
Examples:
  segmenter segment photo.jpg -o out
  segmenter segment photo.jpg -o out --segments 12 --export svg,cutouts
  segmenter segment painting.tif -o out --style poster --range-bandwidth 5
  segmenter segment other.jpg -o out --settings out/photo.json"""


@with_flags(SEGMENT_OPTIONS)
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: OutputFolder,
    export: Exports = None,
    settings: SettingsFile = None,
    **flags: Any,
) -> None:
    """Split an image into segments. Writes NAME.segmented.png, NAME.labels.png and NAME.json."""
    chosen, limit = segment_settings(settings, flags)
    exports = exports_with(export)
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
            written = write_result(result, output, image.stem, exports, settings)
    for note in result.notes:
        say(f"Note: {note}")
    if result.count == 1 < origin_of(result).analysis.tree.pieces and not chosen.segments:
        say("Note: The image has no clear border. Pass --segments N to split it all the same.")
    say(f"{image.name}: {result.count} segment{'s' if result.count > 1 else ''}")
    print(*dict.fromkeys(path if path.parent == output else path.parent for path in written), sep="\n")
