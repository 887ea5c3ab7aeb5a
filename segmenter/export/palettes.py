"""Write a palette in the format that a file's extension names."""

import os
import pkgutil
from collections.abc import Callable, Sequence
from pathlib import Path

from segmenter.errors import as_path, require, warn_each
from segmenter.export.files import write_files
from segmenter.imaging.picture import Picture
from segmenter.imaging.reading.loading import ImageLike, as_picture
from segmenter.palette.swatches import Palette, check_swatches, sources_of
from segmenter.settings.palette import PALETTE_WRITERS, one_line, palette_suffix


def encode_palette(palette: Palette, path: Path, pictures: Sequence[Picture] = ()) -> bytes:
    """A card shows the pictures."""
    writer = PALETTE_WRITERS[palette_suffix(path)]
    encoder: Callable[..., bytes] = pkgutil.resolve_name(f"segmenter.{writer.encoder}")
    title = one_line(path.stem)
    return encoder(palette, title, pictures) if writer.shows_pictures else encoder(palette, title)


def format_notes(palette: Palette, path: Path) -> tuple[str, ...]:
    """Say what the format cannot hold."""
    suffix, notes = palette_suffix(path), []
    writer = PALETTE_WRITERS[suffix]
    if writer.most_colors and len(palette) > writer.most_colors:
        notes.append(f"{writer.program} holds {writer.most_colors} colours, so {path.name} lacks the rest.")
    if not writer.holds_names and any(swatch.own_name for swatch in palette):
        notes.append(f"A {suffix} file holds no names, so {path.name} lacks yours. A .gpl or .ase file keeps them.")
    return tuple(notes)


def save_palette(palette: Palette, path: str | os.PathLike[str], *, image: ImageLike | None = None) -> None:
    """Write a palette for another program, or as a card.

    Args:
        palette: From `extract_palette`, `common_palette` or `load_palette`.
        path: Its extension names the format: .ase, .aco, .gpl, .kpl, .swatches, .css, .json, .csv, .hex, .txt, .svg
            or .png.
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
