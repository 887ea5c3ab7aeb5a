"""The parts of scripts/benchmark.py, and what the tuning scripts share with them."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2]))  # For the scenes that the tests draw.
