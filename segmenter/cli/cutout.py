"""The command `segmenter cutout`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from segmenter.cli.flags import Background, Crop, FillHoles, Pad, given, with_flags
from segmenter.cli.terminal import progress_bar, say
from segmenter.errors import SettingError
from segmenter.features.deep import weights
from segmenter.settings.framing import make_framing
from segmenter.settings.segmentation import BANDS, BASIC, DEEP, MAX_MEGAPIXELS, STRETCH

EPILOG = """\b
Examples:
  segmenter cutout fish.jpg -o fish.png --subject
  segmenter cutout vase.jpg -o vase-on-white.jpg --subject --pad 10% --background white
  segmenter cutout fish.jpg -o fish.png --keep 2800,2100 --features deep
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


def _overruns(box: Sequence[float], shape: tuple[int, int]) -> bool:
    left, top, width, height = box
    return left + width > shape[1] or top + height > shape[0]


@with_flags(OPTIONS)
def command(
    image: Annotated[Path, typer.Argument(metavar="IMAGE", help="The image file.", readable=False)],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="FILE", help="The cut-out: .png, .webp or, with --background, .jpg."),
    ],
    subject: Annotated[
        bool, typer.Option("--subject", help="Find the main subject, with deep features. Any marks correct it.")
    ] = False,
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
            "black with grey for the rest. Green and red may be painted on a copy of the image.",
            readable=False,
        ),
    ] = None,
    mask: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write its alpha, as a grey image.")] = None,
    features: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"{BASIC}, or {DEEP}, with which one point takes a whole person or animal. The first use of {DEEP} "
            f"downloads a model of {weights.MEGABYTES} MB. Default: {BASIC}, or {DEEP} with --subject.",
        ),
    ] = None,
    fill_holes: FillHoles = False,
    crop: Crop = False,
    pad: Pad = None,
    background: Background = None,
    **flags: Any,
) -> None:
    """Cut a thing out of an image: its subject, or what points, a box or painted marks show."""
    kept = [_numbers("--keep", text, "X,Y") for text in keep or ()]
    dropped = [_numbers("--drop", text, "X,Y") for text in drop or ()]
    boxed = None if box is None else _numbers("--box", box, "L,T,W,H")
    if not (subject or kept or dropped or boxed or marks):
        remedy = "Pass --subject, --keep X,Y, --drop X,Y, --box L,T,W,H or --marks FILE."
        raise SettingError(f"Nothing is marked in {image}. {remedy}")
    framing = make_framing(crop, pad, background)
    reading = {MAX_MEGAPIXELS.name: MAX_MEGAPIXELS.default} | given(OPTIONS, flags)
    from segmenter.cutout.cutting import cut_with, features_for
    from segmenter.cutout.mark_files import read_marks
    from segmenter.cutout.marks import gather_marks
    from segmenter.cutout.session import Session
    from segmenter.export.cutouts import JPEG_SUFFIXES, check_format, encode_cut_out, framed, on_background
    from segmenter.export.files import check_writable, write_files
    from segmenter.imaging.reading.loading import read_picture

    outputs = [path for path in (output, mask) if path]
    if output.suffix.lower() in JPEG_SUFFIXES and not framing.background:
        remedy = "Pass --background white, or end its name with .png."
        raise SettingError(f"{output} cannot hold a cut-out, since JPEG has no transparency. {remedy}")
    check_format(output, on_color=bool(framing.background))
    if mask:
        check_format(mask)
    features = features_for(features, subject) or BASIC
    picture = read_picture(image, **reading)
    painted = read_marks(marks, picture, reading[MAX_MEGAPIXELS.name]) if marks else None
    try:
        gathered = gather_marks(picture.shape, kept, dropped, boxed, painted, subject)
    except SettingError as error:
        raise SettingError(f"{image}: {error}") from None
    check_writable(output.parent)
    with progress_bar(), weights.fetched_first(features == DEEP):
        cut = cut_with(Session(picture, features=features), gathered, subject, fill_holes)
        images = on_background(framed(cut.rgba, framing), framing.background), cut.alpha
        files = ((path, encode_cut_out(one, path, picture.dpi)) for path, one in zip(outputs, images, strict=False))
        write_files(files, [image, marks])
    for note in cut.notes:
        say(f"Note: {note}")
    if boxed and _overruns(boxed, picture.shape):
        say("Note: The box reaches past the picture. Its numbers are left, top, width and height, not two corners.")
    say(f"{image.name}: kept {cut.mask.mean():.1%} of the image")
    print(*outputs, sep="\n")
