"""The palette's settings, source and swatches in a project."""

from typing import Any

from segmenter.project.state import Colouring, Project
from segmenter.runtime.archive import Archive
from segmenter.settings.jobs import PALETTE_SOURCES, SUBJECT_SOURCE
from segmenter.settings.palette import COLORS, PALETTE_OPTIONS, Named, make_palette_settings
from segmenter.settings.stored import named_colors, need, numbers, typed


def read(stored: dict[str, Any], archive: Archive, project: Project) -> Project:
    shape = project.picture.shape
    keep, drop, swatches, places = (named_colors(stored[name]) for name in ("keep", "drop", "swatches", "places"))
    shares = numbers(stored["shares"], 0, 1, "the palette's shares")
    need(len(swatches) <= COLORS.high and len(shares) in (0, len(swatches)), "the palette")
    need(stored["source"] in PALETTE_SOURCES, "the palette's source")
    rect = stored["rect"]
    if rect is not None:
        left, top, width, height = rect = tuple(typed(side, int, "the rectangle") for side in rect)
        need(0 <= left < left + width <= shape[1] and 0 <= top < top + height <= shape[0], "the rectangle")
    settings = make_palette_settings(stored["settings"] | {"keep": keep, "drop": drop, "use": ()})
    colouring = Colouring(settings, stored["source"], rect, swatches, tuple(color.rgb for color in places), shares)
    return project.with_work(colouring=colouring)


def needs_version_2(project: Project) -> bool:
    return project.state.colouring.source == SUBJECT_SOURCE


def write(project: Project) -> tuple[dict[str, Any], dict[str, bytes]]:
    colouring = project.state.colouring
    settings = colouring.settings
    colors = {"keep": settings.keep, "drop": settings.drop, "swatches": colouring.swatches}
    colors["places"] = tuple(map(Named, colouring.places))
    stored = {
        "settings": {option.name: getattr(settings, option.name) for option in PALETTE_OPTIONS},
        "source": colouring.source,
        "rect": colouring.rect,
        "shares": colouring.shares,
    }
    return stored | {name: [color.text for color in some] for name, some in colors.items()}, {}
