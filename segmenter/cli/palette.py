"""The command `segmenter palette`."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from segmenter.cli.flags import Drop, Keep, Use, given, with_flags
from segmenter.cli.terminal import printable, progress_bar, say
from segmenter.errors import SegmenterError, SettingError
from segmenter.features.deep import weights
from segmenter.settings.palette import (
    COLORS,
    NOTATION,
    PALETTE_FORMATS,
    PALETTE_OPTIONS,
    SUBJECT,
    USUAL_COLORS,
    make_palette_settings,
    palette_suffix,
    percent,
)
from segmenter.settings.segmentation import BANDS, MAX_MEGAPIXELS, STRETCH

if TYPE_CHECKING:
    import numpy as np

    from segmenter.imaging.picture import Picture
    from segmenter.palette.swatches import Palette

EPILOG = """\b
Examples:
  segmenter palette painting.jpg
  segmenter palette painting.jpg -n 12 --sort hue -o painting.ase -o card.png
  segmenter palette vase.jpg --subject
  segmenter palette logo.png -n auto --skip-white --json
  segmenter palette framed.jpg --trim --keep "#d67360=Terracotta" --drop "#101010" --as oklch
  segmenter palette photo.jpg --use brand.gpl --repaint photo-in-brand.png
  segmenter palette series/*.jpg -o series.png"""
_FLAGS = (*PALETTE_OPTIONS[1:], STRETCH, BANDS, MAX_MEGAPIXELS)
_RECT = "LEFT,TOP,WIDTH,HEIGHT"
_SHARE_WIDTH = 7


def _numbers(flag: str, text: str, shape: str, count: int | None = None) -> tuple[Any, ...]:
    try:
        numbers = tuple(map(int, text.split(",")))
    except ValueError:
        numbers = ()
    if not numbers or len(numbers) != (count or len(numbers)):
        raise SettingError(f"{flag} must be {shape} in whole numbers, not {text!r}.")
    return numbers


def _place(flag: str, number: object, palette: "Palette") -> int:
    if str(number).strip() not in map(str, range(1, len(palette) + 1)):
        raise SettingError(f"{flag} names the swatch {number!r}. Give a number from 1 to {len(palette)}.")
    return int(str(number)) - 1


def _changes(flag: str, texts: list[str] | None, palette: "Palette") -> Iterator[tuple[int, str]]:
    for text in texts or []:
        number, equals, value = text.partition("=")
        if not equals:
            raise SettingError(f"{flag} needs a swatch's number, then = and its new value, not {text!r}.")
        yield _place(flag, number, palette), value


def _edited(palette: "Palette", rename: list[str] | None, edit: list[str] | None, order: str | None) -> "Palette":
    """All numbers are those of the palette as it was found."""
    for place, title in _changes("--rename", rename, palette):
        palette = palette.edited(place, title=title)
    for place, color in _changes("--edit", edit, palette):
        palette = palette.edited(place, color=color)
    first = [_place("--order", number, palette) for number in _numbers("--order", order, "N,N,...")] if order else []
    return palette.reordered(dict.fromkeys([*first, *range(len(palette))]))


def _read_mask(path: Path, picture: "Picture", limit: float) -> "np.ndarray":
    from segmenter.imaging.picture import HALF_OPAQUE
    from segmenter.imaging.reading.loading import read_picture

    mask = read_picture(path, max_megapixels=limit)
    if mask.shape != picture.shape:
        sizes = ["{1} x {0}".format(*one.shape) for one in (mask, picture)]
        raise SegmenterError(f"The mask {path} is {sizes[0]}, but the image is {sizes[1]}. Give them the same size.")
    if mask.alpha is not None:
        return mask.alpha > HALF_OPAQUE
    return mask.rgb.max(axis=2) > mask.rgb.max() // 2


def _block(rgb: tuple[int, ...]) -> str:
    colored = sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return "[\x1b[48;2;{};{};{}m      \x1b[0m]  ".format(*rgb) if colored else ""


def _table(palette: "Palette", images: list[Path]) -> Iterator[str]:
    for swatch in palette:
        yield f"{_block(swatch.rgb)}{swatch.hex}  {percent(swatch.share):>6}  {swatch.title}"
    if palette.image_shares:
        yield "\n" + "  ".join(swatch.hex for swatch in palette)
    for path, shares in zip(images, palette.image_shares, strict=False):
        yield "  ".join([*(percent(share).rjust(_SHARE_WIDTH) for share in shares), printable(str(path))])


def _check_usage(images: list[Path], outputs: list[Path], pictures: list[Path | None], **of_one: object) -> None:
    for path in outputs:
        palette_suffix(path)
    for path in filter(None, pictures):
        if path.suffix.lower() != ".png":
            raise SettingError(f"{path} would be a PNG file. End its name with .png.")
    for name, value in of_one.items():
        if value and len(images) > 1:
            raise SettingError(f"--{name} is for one image, and there are {len(images)}. Leave it out, or give one.")


@with_flags(_FLAGS)
def command(
    image: Annotated[
        list[Path], typer.Argument(metavar="IMAGE...", help="An image file, or a series of them.", readable=False)
    ],
    colors: Annotated[str, typer.Option("--colors", "--colours", "-n", metavar="N", help=COLORS.help)] = str(
        USUAL_COLORS
    ),
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    notation: Annotated[
        str | None,
        typer.Option("--as", metavar="NAME", help=f"Print only the colours, as {', '.join(NOTATION.words)}."),
    ] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="FILE", help=f"Save as {' '.join(PALETTE_FORMATS)}. May be repeated."),
    ] = None,
    keep: Keep = None,
    drop: Drop = None,
    pick: Annotated[
        list[str] | None, typer.Option(metavar="X,Y", help="Keep the colour of this pixel. May be repeated.")
    ] = None,
    rename: Annotated[
        list[str] | None, typer.Option(metavar="N=NAME", help="Name swatch N, from 1. May be repeated.")
    ] = None,
    edit: Annotated[
        list[str] | None, typer.Option(metavar="N=COLOUR", help="Change the colour of swatch N. May be repeated.")
    ] = None,
    order: Annotated[str | None, typer.Option(metavar="N,N,...", help="Put these swatches first.")] = None,
    subject: Annotated[bool, typer.Option("--subject", help=SUBJECT.help)] = False,
    rect: Annotated[str | None, typer.Option(metavar=_RECT, help="Count only this rectangle.")] = None,
    mask: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Count only where this image is white, or opaque.")
    ] = None,
    use: Use = None,
    repaint: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save the image in the palette's colours.")
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Save each pixel's swatch number, 16-bit.")
    ] = None,
    **flags: Any,
) -> None:
    """Find the colours that an image, or a series of images, was made with."""
    values = given(_FLAGS, flags) | {"colors": COLORS.parse(colors)}
    reading = {option.name: values.get(option.name, option.default) for option in (STRETCH, BANDS, MAX_MEGAPIXELS)}
    box = _numbers("--rect", rect, _RECT, 4) if rect else None
    points = [_numbers("--pick", point, "X,Y", 2) for point in pick or []]
    outputs = output or []
    NOTATION.check(notation)
    _check_usage(image, outputs, [repaint, labels], rect=rect, mask=mask, pick=pick, repaint=repaint, labels=labels)
    from segmenter.export.card import MOST_IN_A_SERIES, WIDTH
    from segmenter.export.files import write_files
    from segmenter.export.palettes import encode_palette, format_notes
    from segmenter.export.pictures import with_alpha
    from segmenter.export.png import png
    from segmenter.imaging.pyramid import scaled_shape, shrink
    from segmenter.imaging.reading.loading import read_picture
    from segmenter.palette.extraction.palettes import find_common_palette, find_palette
    from segmenter.palette.extraction.steering import Given, picked
    from segmenter.palette_pipeline import finder_for

    brought = Given()
    values |= {"keep": brought.colors(keep), "drop": brought.colors(drop), "use": brought.colors(use)}
    pictures: list[Picture] = []
    inside = None
    finder = finder_for(subject)

    def series() -> Iterator["Picture"]:
        for path in image:
            yield (picture := read_picture(path, **reading))
            if len(pictures) < MOST_IN_A_SERIES:
                pictures.append(shrink(picture, scaled_shape(picture.shape, WIDTH / 2 / max(picture.shape))))

    with progress_bar():
        if len(image) > 1:
            settings = make_palette_settings(values)
            with weights.fetched_first(subject):
                palette = find_common_palette(series(), len(image), settings, brought, finder)
        else:
            pictures.append(read_picture(image[0], **reading))
            inside = _read_mask(mask, pictures[0], reading["max_megapixels"]) if mask else None
            values["keep"] += picked(pictures[0], points)
            settings = make_palette_settings(values)
            with weights.fetched_first(subject):
                palette = find_palette(pictures[0], settings, inside, box, brought, finder)
    palette = _edited(palette, rename, edit, order)

    files = [(path, encode_palette(palette, path, pictures)) for path in outputs]
    if repaint:
        files.append((repaint, png(with_alpha(palette.repaint(pictures[0]).rgb, pictures[0].alpha), pictures[0].dpi)))
    if labels:
        files.append(
            (labels, png(palette.label_map(pictures[0], mask=inside, rect=box).astype("uint16"), pictures[0].dpi))
        )
    write_files(files, [*image, mask, *brought.sources])
    for note in (*palette.notes, *(note for path in outputs for note in format_notes(palette, path))):
        say(f"Note: {note}")
    if as_json:
        print(encode_palette(palette, Path("palette.json")).decode().rstrip())
    else:
        print(*((swatch.text(notation) for swatch in palette) if notation else _table(palette, image)), sep="\n")
