"""What a batch does with every image of a folder."""

import functools
import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from segmenter.batch.operation import Operation
from segmenter.errors import SegmenterError, reason
from segmenter.imaging.level_map import Fit, Levels
from segmenter.settings.segmentation import MAX_MEGAPIXELS


def digest_of(path: Path) -> str:
    """Go by content, so that a file which was only copied or saved again does not redo a whole collection."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check its name and permissions.") from error


@dataclass(frozen=True)
class Plan:
    folder: Path
    output: Path
    operations: tuple[Operation, ...]
    """They run in this order, on one reading of the image."""
    stretch: bool = False
    bands: tuple[int, ...] | None = None
    levels: Levels | Fit = Fit.USUAL
    """A classifier's, whose file is part of the request."""
    max_megapixels: float = MAX_MEGAPIXELS.default
    palette_files: tuple[Path | None, ...] = ()
    """Where the colours in the operations' settings came from. No result replaces these."""

    @property
    def reads(self) -> tuple[Path, ...]:
        """The files that the operations open, other than the images."""
        return tuple(path for operation in self.operations for path in operation.reads)

    @property
    def needs_model(self) -> bool:
        return any(operation.needs_model for operation in self.operations)

    @functools.cached_property
    def request(self) -> dict[str, Any]:
        """What a record must match to count as done. It is worked out once, and goes to the workers with the plan."""
        reading: dict[str, Any] = {"stretch": self.stretch}
        if self.bands:
            reading["bands"] = list(self.bands)
        # Every stored record has these three keys, whichever operations ran.
        request: dict[str, Any] = {"settings": reading, "exports": [], "palette": None}
        for operation in self.operations:
            request |= operation.request()
        if self.reads:
            request["files"] = [digest_of(path) for path in self.reads]
        return request
