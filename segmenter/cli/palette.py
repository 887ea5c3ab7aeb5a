"""The command `segmenter palette`."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segmenter.cli.flags import given, with_flags
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import SegmenterError, SettingError
from segmenter.settings.palette import (
    COLORS,
    PALETTE_FORMATS,
    PALETTE_OPTIONS,
    USUAL_COLORS,
    make_palette_settings,
    palette_suffix,
    percent,
)
from segmenter.settings.segmentation import MAX_MEGAPIXELS, STRETCH

if TYPE_CHECKING:
    import numpy as np

    from segmenter.imaging.picture import Picture
    from segmenter.palette.swatches import Palette

EXAMPLES = """\b
Examples:
  segmenter palette painting.jpg
  segmenter palette painting.jpg -n 12 --sort hue -o painting.ase -o card.png
  segmenter palette logo.png -n auto --skip-white --json
  segmenter palette framed.jpg --rect 120,80,1600,1200 --labels where.png
  segmenter palette photo.jpg --use brand.gpl --repaint photo-in-brand.png"""
_FLAGS = (*PALETTE_OPTIONS[1:], STRETCH, MAX_MEGAPIXELS)


def _rectangle(text: str) -> tuple[int, int, int, int]:
    try:
        left, top, width, height = map(int, text.split(","))
    except ValueError:
        raise SettingError(
            f"--rect must be LEFT,TOP,WIDTH,HEIGHT in pixels, like 10,20,300,200, not {text!r}."
        ) from None
    return left, top, width, height


def _read_mask(path: Path, picture: "Picture", limit: float) -> "np.ndarray":
    from segmenter.imaging.reading import read_picture

    mask = read_picture(path, max_megapixels=limit)
    if mask.shape != picture.shape:
        sizes = ["{1} x {0}".format(*one.shape) for one in (mask, picture)]
        raise SegmenterError(f"The mask {path} is {sizes[0]}, but the image is {sizes[1]}. Give them the same size.")
    if mask.alpha is not None:
        return mask.alpha > 127
    return mask.rgb.max(axis=2) > mask.rgb.max() // 2


def _table(palette: "Palette") -> Iterator[str]:
    colored = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    for swatch in palette:
        block = "\x1b[48;2;{};{};{}m        \x1b[0m  ".format(*swatch.rgb) if colored else ""
        yield f"{block}{swatch.hex}  {percent(swatch.share):>6}  {swatch.name}"


@with_flags(_FLAGS)
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    colors: Annotated[str, typer.Option("--colors", "-n", metavar="N", help=COLORS.help)] = str(USUAL_COLORS),
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help=f"Save as {' '.join(PALETTE_FORMATS)}. May be repeated."),
    ] = None,
    rect: Annotated[
        str | None, typer.Option(metavar="LEFT,TOP,WIDTH,HEIGHT", help="Count only this rectangle.")
    ] = None,
    mask: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Count only where this image is white, or opaque.")
    ] = None,
    use: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Take all the colours of a .gpl, .ase, .json or hex list.")
    ] = None,
    repaint: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save the image in the palette's colours.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save each pixel's swatch number, 16-bit.")
    ] = None,
    **flags: Any,
) -> None:
    """Find the colours that an image was made with."""
    values = given(_FLAGS, flags)
    settings, box = make_palette_settings(values | {"colors": COLORS.parse(colors)}), _rectangle(rect) if rect else None
    limit = values.get("max_megapixels", MAX_MEGAPIXELS.default)
    for path in output or []:
        palette_suffix(path)
    for path in filter(None, (repaint, labels)):
        if path.suffix.lower() != ".png":
            raise SettingError(f"{path} would be a PNG file. End its name with .png.")
    from segmenter.export.files import write_files
    from segmenter.export.palettes import encode_palette, format_notes
    from segmenter.export.pictures import png, with_alpha
    from segmenter.imaging.reading import read_picture
    from segmenter.palette.extraction import find_palette, measured_on
    from segmenter.palette.reading import load_palette

    picture = read_picture(image, stretch=values.get("stretch", False), max_megapixels=limit)
    inside = _read_mask(mask, picture, limit) if mask else None
    with progress_bar():
        if use:
            palette = measured_on(load_palette(use), picture, settings, inside, box)
        else:
            palette = find_palette(picture, settings, inside, box)
    files = [(path, encode_palette(palette, path, picture)) for path in output or []]
    if repaint:
        files.append((repaint, png(with_alpha(palette.repaint(picture).rgb, picture.alpha))))
    if labels:
        files.append((labels, png(palette.label_map(picture, mask=inside, rect=box).astype("uint16"))))
    write_files(files, [image, mask, use])
    for note in (*palette.notes, *(note for path in output or [] for note in format_notes(palette, path))):
        say(f"Note: {note}")
    print(
        encode_palette(palette, Path("palette.json"), None).decode().rstrip() if as_json else "\n".join(_table(palette))
    )
