"""Whole processes, in multiples of `python -c "import numpy, numba, cv2"`."""

import tempfile

from bench.common import ROOT, python, seconds, show


def run() -> None:
    base = seconds(lambda: python("-c", "import numpy, numba, cv2"), 7)
    with tempfile.TemporaryDirectory() as folder:

        def segment() -> None:
            python(
                "-m",
                "segmenter",
                "segment",
                ROOT / "sample_images" / "coffee.jpg",
                "-o",
                folder,
                NUMBA_CACHE_DIR=folder,
            )

        for what, time, target in (
            ("--help", seconds(lambda: python("-m", "segmenter", "--help"), 7), "<= 1"),
            ("first, compiling segment", seconds(segment), "<= 50"),
            ("warm segment", seconds(segment, 7), "<= 3"),
        ):
            show(what, round(time / base, 2), target, f"{time:.2f} s against {base:.2f} s")
