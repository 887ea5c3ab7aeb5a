"""The command `segmenter cutout`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.cli.flags import given, with_flags
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import SettingError
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, STRETCH

EXAMPLES = """\b
Examples:
  segmenter cutout fish.jpg -o fish.png --keep 2800,2100
  segmenter cutout fish.jpg -o fish.webp --box 1080,1080,3400,1900 --drop 1500,1400 --crop
  segmenter cutout portrait.jpg -o portrait.png --marks painted.png --mask portrait-mask.png"""
OPTIONS = (STRETCH, BANDS, MAX_MEGAPIXELS)


def _numbers(flag: str, text: str, form: str) -> list[float]:
    try:
        numbers = [float(word) for word in re.split(r"\s*,\s*|\s+", text.strip())]
    except ValueError:
        numbers = []
    if len(numbers) != len(form.split(",")):
        raise SettingError(f"{flag} must be {form} in pixels, not {text!r:.40}.")
    return numbers


@with_flags(OPTIONS)
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The cut-out, as .png or .webp.")],
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="A point on the thing, in pixels from the top left. May be repeated."),
    ] = None,
    drop: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="A point that is not on it. May be repeated.")
    ] = None,
    box: Annotated[
        str | None, typer.Option(metavar="L,T,W,H", help="Left, top, width and height of a box around it.")
    ] = None,
    marks: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Marks to keep and to drop, at the image's size: the values 1 and 2, green and red, or white and "
            "black with grey for the rest.",
            readable=False,
        ),
    ] = None,
    mask: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write its alpha, as a grey image.")] = None,
    crop: Annotated[bool, typer.Option("--crop", help="Leave out the cut-out's clear margins.")] = False,
    **flags: Any,
) -> None:
    """Cut a thing out of an image, from points, a box or painted marks."""
    kept = [_numbers("--keep", text, "X,Y") for text in keep or ()]
    dropped = [_numbers("--drop", text, "X,Y") for text in drop or ()]
    boxed = None if box is None else _numbers("--box", box, "L,T,W,H")
    if not (kept or dropped or boxed or marks):
        raise SettingError(f"Nothing is marked in {image}. Pass --keep X,Y, --drop X,Y, --box L,T,W,H or --marks FILE.")
    reading = {MAX_MEGAPIXELS.name: MAX_MEGAPIXELS.default} | given(OPTIONS, flags)
    from segmenter.cutout.cutting import cut_with
    from segmenter.cutout.mark_files import read_marks
    from segmenter.cutout.marks import gather_marks
    from segmenter.cutout.session import Session
    from segmenter.export.cutouts import check_format, cropped, encode_cut_out
    from segmenter.export.files import check_writable, write_files
    from segmenter.imaging.reading.loading import read_picture

    outputs = [path for path in (output, mask) if path]
    for path in outputs:
        check_format(path)
    picture = read_picture(image, **reading)
    painted = read_marks(marks, picture.shape, reading[MAX_MEGAPIXELS.name]) if marks else None
    try:
        plane, notes = gather_marks(picture.shape, kept, dropped, boxed, painted)
    except SettingError as error:
        raise SettingError(f"{image}: {error}") from None
    check_writable(output.parent)
    with progress_bar():
        cut = cut_with(Session(picture), plane, notes)
        images = cropped(cut.rgba) if crop else cut.rgba, cut.alpha
        files = ((path, encode_cut_out(one, path, picture.dpi)) for path, one in zip(outputs, images, strict=False))
        write_files(files, [image, marks])
    for note in cut.notes:
        say(f"Note: {note}")
    say(f"{image.name}: kept {cut.mask.mean():.1%} of the image")
    print(*outputs, sep="\n")
