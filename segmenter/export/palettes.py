"""Write a palette in the format that a file's extension names."""

import os
from collections.abc import Sequence
from pathlib import Path

from segmenter.errors import as_path, require, warn_each
from segmenter.export import palette_formats as formats
from segmenter.export.card import card
from segmenter.export.files import write_files
from segmenter.export.png import png, with_text
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.palette.swatches import Palette, check_swatches, sources_of
from segmenter.settings.palette import CARD_KEYWORD, one_line, palette_suffix

_ENCODERS = {
    ".ase": formats.ase,
    ".aco": formats.aco,
    ".gpl": formats.gpl,
    ".kpl": formats.kpl,
    ".swatches": formats.procreate,
    ".css": formats.css,
    ".json": formats.as_json,
    ".hex": formats.hex_list,
    ".txt": formats.text_list,
    ".svg": formats.svg,
}


def encode_palette(palette: Palette, path: Path, pictures: Sequence[Picture] = ()) -> bytes:
    """A card shows the pictures."""
    suffix = palette_suffix(path)
    title = one_line(path.stem)
    if suffix == ".png":
        return with_text(png(card(palette, pictures)), CARD_KEYWORD, formats.as_json(palette, title))
    return _ENCODERS[suffix](palette, title)


def format_notes(palette: Palette, path: Path) -> tuple[str, ...]:
    """Say what the format cannot hold."""
    suffix, notes = palette_suffix(path), []
    if suffix == ".swatches" and len(palette) > formats.PROCREATE_SLOTS:
        notes.append(f"Procreate holds {formats.PROCREATE_SLOTS} colours, so {path.name} lacks the rest.")
    if suffix in (".swatches", ".hex") and any(swatch.own_name for swatch in palette):
        notes.append(f"A {suffix} file holds no names, so {path.name} lacks yours. A .gpl or .ase file keeps them.")
    return tuple(notes)


def save_palette(palette: Palette, path: str | os.PathLike[str], *, image: ImageLike | None = None) -> None:
    """Write a palette for another program, or as a card.

    Args:
        palette: From `extract_palette`, `common_palette` or `load_palette`.
        path: Its extension names the format: .ase, .aco, .gpl, .kpl, .swatches, .css, .json, .hex, .txt, .svg or .png.
        image: As for `segment`. A .png card shows it above the swatches.

    Example:
        >>> import segmenter
        >>> segmenter.save_palette(segmenter.extract_palette("sample_images/harbour.jpg", 6), "harbour.gpl")
        >>> len(segmenter.load_palette("harbour.gpl"))
        6
    """
    require(palette, Palette, "a palette")
    check_swatches(palette)
    path = as_path(path)
    picture = None if image is None else as_picture(image)
    write_files(
        [(path, encode_palette(palette, path, [picture] if picture else []))],
        [*sources_of(palette), picture.path if picture else None],
    )
    warn_each(format_notes(palette, path))
