"""What a batch has done: one small record for each image, written after its results, and a lock on the folder."""

import contextlib
import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from segmenter.errors import SegmenterError
from segmenter.export.files import check_writable, write_files
from segmenter.export.transaction import PARTIAL_SUFFIX
from segmenter.runtime.locks import locked

STATE_FOLDER = ".segmenter"
THUMBNAIL_FOLDER = "index_files"
FORMAT_VERSION = 1


@dataclass(frozen=True)
class Record:
    """The outcome for one image. Paths are relative, with forward slashes."""

    file: str
    name: str
    stamp: list[int] = field(default_factory=list)
    """The image file's size and time."""
    request: dict[str, Any] = field(default_factory=dict)
    """All else that decides the results."""
    outputs: dict[str, int] = field(default_factory=dict)
    """The size of each file written."""
    width: int | None = None
    height: int | None = None
    segments: int | None = None
    palette: list[tuple[str, float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: str = ""
    cells: dict[str, Any] = field(default_factory=dict)
    """The values of the operations' columns, but for the two that have fields above."""
    earlier_outputs: dict[str, int] = field(default_factory=dict)
    """The size of each file that earlier runs wrote and this one did not, and that bears no mark."""

    def row(self) -> dict[str, Any]:
        """Return the values of all the operations' columns."""
        return {"segments": self.segments, "palette": " ".join(color for color, _ in self.palette)} | self.cells


def key_of(file: str) -> str:
    """Return a relative path without an extension that is an image's alone, spread over 256 folders."""
    digest = hashlib.sha256(os.fsencode(file)).hexdigest()
    return f"{digest[:2]}/{digest[2:24]}"


def stamp_of(path: Path) -> list[int]:
    try:
        status = path.stat()
    except OSError:
        return []
    return [status.st_size, status.st_mtime_ns]


def record_path(output: Path, file: str) -> Path:
    return output / STATE_FOLDER / f"{key_of(file)}.json"


def part_path(output: Path, file: str, joined: str) -> Path:
    """Return where an image's part of the file `joined` is kept."""
    return output / STATE_FOLDER / f"{key_of(file)}.{joined}.part"


def save_record(output: Path, record: Record) -> None:
    stored = {"format_version": FORMAT_VERSION, **asdict(record)}
    for key in ("cells", "earlier_outputs"):
        if not stored[key]:
            del stored[key]  # Earlier releases would take a record with this key for a damaged one.
    write_files([(record_path(output, record.file), json.dumps(stored).encode())], sync=False)


def load_record(output: Path, file: str) -> Record | None:
    """A missing or damaged record only means that the image is done again."""
    try:
        stored = json.loads(record_path(output, file).read_bytes())
        if stored.pop("format_version") > FORMAT_VERSION:
            raise SegmenterError(f"{output} was written by a newer Segmenter. Update, or choose another folder.")
        is_sound = isinstance(stored["outputs"], dict) and isinstance(stored.get("earlier_outputs", {}), dict)
        return Record(**stored) if is_sound else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def is_intact(output: Path, record: Record) -> bool:
    """Say whether the record's results all stand as they were written."""
    return not record.error and all(stamp_of(output / path)[:1] == [size] for path, size in record.outputs.items())


def sweep(output: Path) -> None:
    """Remove the temporary files that killed workers left, of this run or of an earlier one."""
    for path in output.rglob(f".*{PARTIAL_SUFFIX}"):
        with contextlib.suppress(OSError):
            path.unlink()


@contextlib.contextmanager
def exclusive(output: Path) -> Iterator[None]:
    """Wait until no other run writes to the folder. On a disk without locks, every file is still written whole."""
    check_writable(output / STATE_FOLDER)
    with locked(output / STATE_FOLDER / "lock", f"Another run is writing to {output}. Waiting for it to end."):
        yield
