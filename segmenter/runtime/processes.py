"""What the Python processes that Segmenter starts have in common."""

import os
from pathlib import Path


def child_environment() -> dict[str, str]:
    """Return the variables with which a child finds this package, and OpenBLAS leaves the other cores alone."""
    paths = filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[2])])
    return os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(paths)}
