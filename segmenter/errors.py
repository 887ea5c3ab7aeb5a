"""What can go wrong for a user. Every message names the cause and the remedy."""

import difflib
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

OUT_OF_MEMORY = "There is not enough memory for this image. Close other programs, or use a smaller copy."


class SegmenterError(Exception):
    """Base of every error that a user can cause. Its text is one line, with the cause and the remedy.

    Example:
        >>> import segmenter
        >>> try:
        ...     segmenter.load_image("missing.png")
        ... except segmenter.SegmenterError as error:
        ...     print(error)
        missing.png does not exist. Check the name and the folder.
    """


class SettingError(SegmenterError, ValueError):
    """A setting is unknown or out of range. Commands report it as wrong usage."""


class Cancelled(SegmenterError):
    """Raise this from a `progress` callback to stop the work. It then reaches the caller.

    Example:
        >>> import numpy as np, segmenter
        >>> def give_up(fraction, message):
        ...     raise segmenter.Cancelled
        >>> try:
        ...     segmenter.segment(np.zeros((40, 60)), progress=give_up)
        ... except segmenter.Cancelled:
        ...     print("stopped")
        stopped
    """


class SegmenterWarning(UserWarning):
    """The work was done, with something that the user should know. Results also keep these as `notes`.

    Example:
        >>> import warnings, numpy as np, segmenter
        >>> with warnings.catch_warnings(record=True, action="always", category=segmenter.SegmenterWarning) as seen:
        ...     result = segmenter.segment(np.zeros((40, 60)), style="tones", segments=2)
        >>> print(seen[0].message)
        Found only 1 of the 2 segments asked for. It has no more tones.
    """


def warn_each(notes: Iterable[str]) -> None:
    """Raise each note as a warning at the caller of a public function."""
    for note in notes:
        warnings.warn(note, SegmenterWarning, stacklevel=3)


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the known word nearest to `word`, or else all of them."""
    known = list(known)
    nearest = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f"Did you mean '{nearest[0]}'?" if nearest else f"Choose from: {', '.join(known)}."


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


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
