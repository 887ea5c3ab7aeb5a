"""The command `segmenter gui`, which is also what `segmenter` alone runs."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    image: Annotated[
        Path | None, typer.Argument(metavar="IMAGE", help="An image or a project to open.", readable=False)
    ] = None,
) -> None:
    """Open the desktop app."""
    from segmenter.gui.launch import launch

    launch(image)
