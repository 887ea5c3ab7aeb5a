"""What a batch operation declares, what it is given, and what it hands back. `operations.py` has most of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from segmenter.batch.state import Record
from segmenter.export.files import Content
from segmenter.settings.palette import Named

if TYPE_CHECKING:
    import numpy as np

    from segmenter.imaging.picture import Picture


@dataclass(frozen=True)
class Source:
    """One image of the batch, as an operation gets it."""

    picture: "Picture"
    small: "Picture"
    """A reduced copy, from which thumbnails are made."""
    start: Path
    """The path of its results, up to and including NAME."""
    mask: "np.ndarray | None" = None
    """bool (H, W): the pixels that count, if an earlier operation chose some."""

    def path(self, ending: str) -> Path:
        return self.start.with_name(self.start.name + ending)


@dataclass(frozen=True)
class Product:
    """What an operation made of one image."""

    files: Iterable[tuple[Path, bytes]] = ()
    """The path and content of each. They may be encoded lazily, as they are written."""
    notes: Sequence[str] = ()
    preview: "np.ndarray | None" = None
    """RGB or RGBA, which the contact sheet shows beside the original."""
    cut_out: "np.ndarray | None" = None
    """RGBA of any size, which the contact sheet shows there on a chequerboard."""
    mask: "np.ndarray | None" = None
    """Becomes `Source.mask` for the operations that follow."""
    cells: dict[str, Any] = field(default_factory=dict)
    """A text or a number for each of the operation's columns, and what else it keeps in the record."""
    swatches: Sequence[tuple[str, float]] = ()
    """The hex colour and the share of each, for the contact sheet and the column "palette"."""
    parts: dict[str, Content] = field(default_factory=dict)
    """The image's lines for each of the operation's `joined` files, by that file's name."""


class Table(NamedTuple):
    """A CSV file beside summary.csv, with a row for each finished image: its file, then an operation's columns."""

    name: str
    form: bytes
    """A pattern for those columns' headings. It tells an earlier run's table from a user's file of the same name."""


Parts = Callable[[], Iterator[tuple[Record, Iterator[bytes]]]]
"""Yields each finished image's record and its lines, in the order of the files."""


class Joined(NamedTuple):
    """A file beside summary.csv that is joined from a part for each image. The parts are kept with the records."""

    name: str
    join: Callable[[Parts], Iterator[bytes]]


class Operation(ABC):
    """One thing to do with every image. It is pickled for the workers, so it holds only settings and paths."""

    @property
    @abstractmethod
    def endings(self) -> tuple[str, ...]:
        """What follows NAME in the name of each file or folder that it writes."""

    @property
    def columns(self) -> tuple[str, ...]:
        return ()

    @property
    def table(self) -> Table | None:
        """Where its columns go. None is summary.csv."""
        return None

    @property
    def joined(self) -> tuple[Joined, ...]:
        return ()

    @property
    def folder_files(self) -> tuple[str, ...]:
        """The names of all that it writes beside summary.csv."""
        return tuple(one.name for one in (self.table, *self.joined) if one)

    @property
    def legend(self) -> tuple[Named, ...]:
        """The classes in its preview. The contact sheet shows their shares, and goes by the column "doubt"."""
        return ()

    @property
    def reads(self) -> tuple[Path, ...]:
        """The absolute paths of the files that `run` opens. A change to the content of one redoes every image."""
        return ()

    @property
    def needs_model(self) -> bool:
        """Whether `run` uses deep features. Their model is then fetched before the work, and given memory."""
        return False

    def completed(self, record: Record) -> Record:
        """Return a finished image's record with what an earlier release did not store in it."""
        return record

    @abstractmethod
    def request(self) -> dict[str, Any]:
        """Return all else that decides its results, in JSON's types. An image is redone when this changes."""

    @abstractmethod
    def run(self, source: Source) -> Product:
        """Import numeric code only here: the process that hands out the images never needs it."""
