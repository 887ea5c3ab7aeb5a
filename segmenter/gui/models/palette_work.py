"""The palette's slow work, as functions from frozen values to frozen values."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from segmenter.imaging.picture import Picture
from segmenter.palette.extraction.palettes import Looked, look_at, palette_of, sorted_by
from segmenter.palette.extraction.steering import Given
from segmenter.palette.selection import SubjectFinder
from segmenter.palette.swatches import Palette, Swatch
from segmenter.project.state import Colouring
from segmenter.result import Segmentation, origin_of
from segmenter.settings.palette import COLORS, Named


def look(picture: Picture, colouring: Colouring, mask: np.ndarray | None, subject: SubjectFinder | None) -> Looked:
    """With `subject`, only that counts, and the palette maps and repaints nothing else."""
    mask = subject.find(picture).unmixed if subject else mask
    looked = look_at(dataclasses.replace(picture, notes=()), colouring.settings, mask, colouring.rect)
    return looked._replace(finder=subject)


def _in_place(palette: Palette, colouring: Colouring) -> Palette:
    """Put the locked colours back where the user had them, and the others between."""
    locked = {color.rgb for color in colouring.settings.keep}
    present = {swatch.rgb: place for place, swatch in enumerate(palette)}
    order = [place for rgb, place in present.items() if rgb not in locked or rgb not in colouring.places]
    for wanted, rgb in enumerate(colouring.places):
        if rgb in locked and rgb in present:
            order.insert(wanted, present[rgb])
    return palette.reordered(order)


def palette(looked: Looked, colouring: Colouring) -> Palette:
    found = palette_of([looked], dataclasses.replace(colouring.settings, use=colouring.swatches))
    found = dataclasses.replace(found, image_shares=())
    if colouring.shares:
        return unmeasured(colouring.swatches, found, colouring.shares)
    return found if colouring.swatches else _in_place(found, colouring)


def unmeasured(colors: Sequence[Named], before: Palette, shares: Sequence[float] = ()) -> Palette:
    """Return an edited palette to show at once. Without `shares`, its colours have those that they had."""
    had = {swatch.rgb: swatch.share for swatch in before}
    shares = shares or [had.get(color.rgb, 0.0) for color in colors]
    swatches = tuple(Swatch(color.rgb, share, color.name) for color, share in zip(colors, shares, strict=True))
    return dataclasses.replace(before, swatches=swatches)


def own_colors(result: Segmentation) -> tuple[Palette, np.ndarray]:
    """Return the colours of a result's segments, as far as a palette holds them, and the swatch of each pixel."""
    count = min(result.count, int(COLORS.high))
    names = origin_of(result).names or ("",) * result.count
    shares = (result.areas / result.areas.sum()).tolist()
    swatches = tuple(map(Swatch, map(tuple, result.colors[:count].tolist()), shares, names))
    labels = result.labels if count == result.count else result.labels * (result.labels <= count)
    return Palette(swatches), labels


def sorted_colors(palette: Palette, sort: str) -> tuple[Named, ...]:
    return Given().colors(sorted_by(palette, sort))


def colors_in(path: Path) -> tuple[tuple[Named, ...], list[str]]:
    """Return the colours of a palette file, and any notes."""
    given = Given()
    return given.colors(path), given.notes
