"""The app's icon, and its entry in the menus of a Linux desktop."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from segmenter.export.files import write_files

ICON = Path(__file__).with_name("segmenter.svg")
_PLACES = {".desktop": "applications", ".svg": "icons/hicolor/scalable/apps", ".xml": "mime/packages"}


def _quoted(argument: str) -> str:
    """As the Desktop Entry Specification asks: escaped once for the command, and once more for the file."""
    escaped = re.sub(r'["`$\\]', r"\\\g<0>", argument)
    return '"' + escaped.replace("\\", "\\\\").replace("%", "%%").replace("\n", "\\n") + '"'


def install_entry() -> Path:
    """Add the app to this user's menus, to be run by this very Python. Return the entry's path."""
    root = Path(os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share"))
    command = os.fsencode(f"Exec={_quoted(sys.executable)} -P -m segmenter ")
    sources = {ICON.with_suffix(suffix): root / place for suffix, place in _PLACES.items()}
    written = write_files(
        (folder / source.name, source.read_bytes().replace(b"Exec=segmenter ", command))
        for source, folder in sources.items()
    )
    if update := shutil.which("update-mime-database"):
        subprocess.run([update, root / "mime"], capture_output=True)
    return written[0]
