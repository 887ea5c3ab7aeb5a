"""The command line. Commands import the numeric code only when they run, so that --help is instant."""

import gc
import importlib
import io
import os
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

import segmenter
from segmenter.cli.parsing import Command, Group
from segmenter.cli.terminal import reporting
from segmenter.runtime.resources import collect_garbage_seldom
from segmenter.runtime.spare_cores import QUICK_ERRORS

COMMANDS = {
    "segment": "regions",
    "palette": "palette",
    "cutout": "cutout",
    "flatten": "flatten",
    "compare": "poster",
    "teach": "classes",
    "batch": None,
    "download": None,
    "gui": None,
}
"""Each has a module of its name here. The value is the job whose kernels it usually needs in its own process."""


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"segmenter {segmenter.__version__}")
        raise typer.Exit


def _root(
    _: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Split images into regions and find the palette of an artwork, by fast mean shift.

    With no command, or with just an image or a project, this opens the desktop app.
    """


def _app_with(names: Iterable[str]) -> typer.Typer:
    app = typer.Typer(
        cls=Group,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in names:
        module = importlib.import_module(f"{__name__}.{name}")
        app.command(name, cls=Command, epilog=getattr(module, "EPILOG", None))(
            reporting(module.command, COMMANDS[name])
        )
    return app


def __getattr__(name: str) -> typer.Typer:
    """`app` has every command. A run builds only the one that it needs."""
    if name == "app":
        return _app_with(COMMANDS)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def _names_an_image(word: str) -> bool:
    """A bare word is a command, or a mistyped one, unless a file has that name."""
    if word.startswith("-") or word in COMMANDS:
        return False
    return not word.isalpha() or os.path.isfile(word)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would spin on the cores that ours need.
    os.environ |= QUICK_ERRORS
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if not arguments or _names_an_image(arguments[0]):
        arguments.insert(0, "gui")
    collect_garbage_seldom(is_brief=bool(COMMANDS.get(arguments[0])))
    try:
        _app_with(arguments[:1] if arguments[0] in COMMANDS else COMMANDS)(arguments, prog_name="segmenter")
    finally:
        gc.freeze()  # The process is ending, so one more search for garbage would only delay it.
