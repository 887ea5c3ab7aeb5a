"""The pictures beside the open one."""

import os
import re
from pathlib import Path

from segmenter.imaging.reading.formats import SUFFIXES


def _in_natural_order(name: str) -> tuple[list[str | int], str]:
    """Numbers count by their value, so scan-9 comes before scan-10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def neighbour(path: Path, by: int) -> Path | None:
    """Return the next picture in the folder (1) or the previous one (-1), if there is one."""
    try:
        with os.scandir(path.parent) as entries:
            names = {entry.name for entry in entries if entry.name.lower().endswith(SUFFIXES) and entry.is_file()}
    except OSError:
        return None
    ordered = sorted({name for name in names if not name.startswith(".")} | {path.name}, key=_in_natural_order)
    place = ordered.index(path.name) + by
    return path.with_name(ordered[place]) if 0 <= place < len(ordered) else None
