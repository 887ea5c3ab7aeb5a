"""The command `segmenter flatten`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.cli.flags import given, with_flags
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import SettingError
from segmenter.settings.flattening import FLATTEN_RANGE, FLATTEN_SPATIAL
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, STRETCH

EPILOG = """\b
Examples:
  segmenter flatten photo.jpg -o painterly.png
  segmenter flatten noisy.jpg -o clean.png --spatial-bandwidth 0.001 --range-bandwidth 6"""
READING = (STRETCH, BANDS, MAX_MEGAPIXELS)
BANDWIDTHS = (FLATTEN_SPATIAL, FLATTEN_RANGE)


@with_flags((*BANDWIDTHS, *READING))
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The result, as .png.")],
    **flags: Any,
) -> None:
    """Smooth away noise and texture and keep the edges, by mean-shift filtering."""
    bandwidths, reading = given(BANDWIDTHS, flags), given(READING, flags)
    if output.suffix.lower() != ".png":
        raise SettingError(f"{output} cannot hold the flattened picture. End its name with .png.")
    from segmenter.export.files import check_writable, write_files
    from segmenter.export.flattened import flattened_png
    from segmenter.imaging.reading.loading import read_picture

    picture = read_picture(image, **reading)
    if 1 < (spatial := bandwidths.get(FLATTEN_SPATIAL.name) or 0) < math.inf:
        share = spatial / max(picture.shape)
        say(f"Note: The spatial bandwidth is a share of the long side. For {spatial:g} pixels, pass {share:.2g}.")
    check_writable(output.parent)
    with progress_bar():
        content = flattened_png(picture, bandwidths.get(FLATTEN_SPATIAL.name), bandwidths.get(FLATTEN_RANGE.name))
        write_files([(output, content)], [image])
    for note in picture.notes:
        say(f"Note: {note}")
    print(output)
