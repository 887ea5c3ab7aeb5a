"""Write a comparison's picture and table together."""

from collections.abc import Sequence
from pathlib import Path

from segmenter.comparison.sheet import sheet
from segmenter.comparison.table import MARK, table_csv
from segmenter.comparison.trials import Trial
from segmenter.errors import SegmenterError
from segmenter.export.files import write_files
from segmenter.export.ownership import check_replaceable
from segmenter.export.png import png
from segmenter.imaging.picture import Picture


def table_beside(picture_path: Path) -> Path:
    """Make up the table's name. The user did not choose it, so a file of theirs that has it is refused."""
    path = picture_path.with_suffix(".csv")
    try:
        check_replaceable(path, [MARK])
    except SegmenterError:
        raise SegmenterError(
            f"The table would replace {path}, which Segmenter did not write. Move it, or give the picture another name."
        ) from None
    return path


def write_comparison(
    original: Picture, trials: Sequence[Trial], path: Path, table: Path | None, inputs: Sequence[Path | None]
) -> list[Path]:
    """With no `table`, that goes beside the picture."""
    picture = png(sheet(original, trials))
    return write_files([(path, picture), (table or table_beside(path), table_csv(trials))], inputs)
