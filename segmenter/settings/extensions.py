"""What the name of a file that is to be written says about its format."""

import re
from pathlib import Path


def has_extension(path: Path) -> bool:
    """Say whether a name ends as if it asked for a format. "study 1.2" and "St. Ives" do not."""
    return bool(re.fullmatch(r"\.\d?[a-z][a-z\d]*", path.suffix, re.IGNORECASE))
