"""Where the project lies, and how to run its command."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def command(*arguments):
    return [sys.executable, "-m", "segmenter", *map(str, arguments)]


def run_command(*arguments, **environment):
    """Run the command in a process of its own."""
    return subprocess.run(
        command(*arguments), env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
