"""Write a palette in the format that a file's extension names."""

import os
from pathlib import Path

from segmenter.errors import as_path, require, warn_each
from segmenter.export import palette_formats as formats
from segmenter.export.card import card
from segmenter.export.files import write_files
from segmenter.export.pictures import png
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading import ImageLike, as_picture
from segmenter.palette.swatches import Palette, check_swatches, source_of
from segmenter.settings.palette import palette_suffix

_ENCODERS = {
    ".ase": formats.ase,
    ".aco": formats.aco,
    ".gpl": formats.gpl,
    ".kpl": formats.kpl,
    ".swatches": formats.procreate,
    ".css": formats.css,
    ".json": formats.as_json,
    ".hex": formats.hex_list,
    ".txt": formats.hex_list,
    ".svg": formats.svg,
}


def encode_palette(palette: Palette, path: Path, picture: Picture | None) -> bytes:
    suffix, title = palette_suffix(path), "".join(one if one.isprintable() else " " for one in path.stem)
    return png(card(palette, picture)) if suffix == ".png" else _ENCODERS[suffix](palette, title)


def format_notes(palette: Palette, path: Path) -> tuple[str, ...]:
    """Say what the format cannot hold."""
    if palette_suffix(path) == ".swatches" and len(palette) > formats.PROCREATE_SLOTS:
        return (f"Procreate holds {formats.PROCREATE_SLOTS} colours, so {path.name} lacks the rest.",)
    return ()


def save_palette(palette: Palette, path: str | os.PathLike[str], *, image: ImageLike | None = None) -> None:
    """Write a palette for another program, or as a card.

    Args:
        palette: From `extract_palette` or `load_palette`.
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
    path, picture = as_path(path), None if image is None else as_picture(image)
    write_files(
        [(path, encode_palette(palette, path, picture))],
        [source_of(palette), picture.path if picture else None],
    )
    warn_each(format_notes(palette, path))
