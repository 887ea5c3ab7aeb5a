"""Messages, the progress bar and exit statuses. All but results goes to standard error."""

import contextlib
import functools
import logging
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import typer

from segmenter.errors import OUT_OF_MEMORY, SegmenterError, SettingError
from segmenter.runtime.progress import notices, watched_by
from segmenter.runtime.spare_cores import compiling_if_needed

PATIENCE = 0.7
"""Seconds of work after which a progress bar appears."""


def printable(text: str) -> str:
    """A file's name could hold line breaks or a terminal's escape codes, so those are spelt out."""
    return "".join(one if one.isprintable() else ascii(one)[1:-1] for one in text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def _jobs_for(usual: str | None, arguments: dict[str, Any]) -> list[str]:
    """Guess which kernels a command will need. A wrong guess only costs time."""
    if not usual:
        return []
    deep = ["deep"] if arguments.get("subject") or arguments.get("features") == "deep" else []
    return [*deep, "classes" if arguments.get("classes") else arguments.get("style") or usual]


def reporting(command: Callable[..., None], job: str | None) -> Callable[..., None]:
    """Turn what a user can cause into one line and an exit status. Compile the job on all cores, if it needs that."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        handler = _Notices()
        notices.setLevel(logging.INFO)
        notices.addHandler(handler)
        try:
            with compiling_if_needed(_jobs_for(job, arguments)):
                command(**arguments)
        except SegmenterError as error:
            say(f"Error: {error}")
            raise typer.Exit(2 if isinstance(error, SettingError) else 1) from None
        except MemoryError:
            say(f"Error: {OUT_OF_MEMORY}")
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            say("Interrupted.")
            raise typer.Exit(130) from None
        finally:
            notices.removeHandler(handler)

    return run


@contextlib.contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the enclosed work, if it is long and a person is watching."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import console, progress

    columns = (
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    bar = progress.Progress(*columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("", total=1)
    started = time.monotonic()

    def update(fraction: float, message: str) -> None:
        bar.update(task, completed=fraction, description=message)
        if time.monotonic() - started > PATIENCE:
            bar.start()

    try:
        with watched_by(update):
            yield
    finally:
        bar.stop()
