"""The command line. Commands import the numeric code only when they run, so that --help is instant."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

import segmenter
from segmenter.cli import batch, compare, cutout, download, flatten, gui, palette, segment, teach
from segmenter.cli.terminal import reporting
from segmenter.runtime.resources import collect_garbage_seldom

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.command("segment", epilog=segment.EXAMPLES)(reporting(segment.command))
app.command("palette", epilog=palette.EXAMPLES)(reporting(palette.command))
app.command("cutout", epilog=cutout.EXAMPLES)(reporting(cutout.command))
app.command("flatten", epilog=flatten.EXAMPLES)(reporting(flatten.command))
app.command("compare", epilog=compare.EXAMPLES)(reporting(compare.command))
app.command("teach", epilog=teach.EXAMPLES)(reporting(teach.command))
app.command("batch", epilog=batch.EXAMPLES)(reporting(batch.command))
app.command("download", epilog=download.NOTES)(reporting(download.command))
app.command("gui")(reporting(gui.command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"segmenter {segmenter.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Split images into regions and find the palette of an artwork, by fast mean shift.

    With no command, or with just an image or a project, this opens the desktop app.
    """


def _names_an_image(word: str) -> bool:
    """A bare word is a command, or a mistyped one, unless a file has that name."""
    if word.startswith("-") or word in (command.name for command in app.registered_commands):
        return False
    return not word.isalpha() or os.path.isfile(word)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the cores that ours need.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if not arguments or _names_an_image(arguments[0]):
        arguments.insert(0, "gui")
    collect_garbage_seldom()
    try:
        app(arguments, prog_name="segmenter")
    finally:
        gc.freeze()  # The process is ending, so one more search for garbage would only delay it.
