"""What can go wrong for a user. Every message names the cause and the remedy."""

import difflib
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

OUT_OF_MEMORY = "There is not enough memory for this image. Close other programs, or use a smaller copy."


class SegmenterError(Exception):
    """Base of every error that a user can cause."""


class SettingError(SegmenterError, ValueError):
    """A setting is unknown or out of range. Commands report it as wrong usage."""


class Cancelled(SegmenterError):
    """Raise this from a `progress` callback to stop the work."""


class SegmenterWarning(UserWarning):
    """The work was done, with something that the user should know."""


def warn_each(notes: Iterable[str]) -> None:
    """Raise each note as a warning at the caller of a public function."""
    for note in notes:
        warnings.warn(note, SegmenterWarning, stacklevel=3)


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(known)}."


def reason(error: BaseException) -> str:
    """Return the cause of a foreign error as a short phrase on one line."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split()).rstrip(".") or type(error).__name__


def require(value: object, kind: Any, what: str) -> None:
    if not isinstance(value, kind):
        raise SegmenterError(f"Pass {what}, not {type(value).__name__}.")


def as_path(value: str | os.PathLike[str]) -> Path:
    require(value, str | os.PathLike, "a path")
    return Path(value)
