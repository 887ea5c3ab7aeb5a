"""Whole processes, from a fresh clone to a warm command, beside the release's."""

import functools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from bench.common import RELEASE, ROOT, on_path, python, released_folder, seconds, show, show_speedup
from segmenter.features.deep import weights

PHOTO = ROOT / "sample_images" / "coffee.jpg"
WARM_ROUNDS = 15
WINDOW_SHOWN = """
import os, sys
if "segmenter" in sys.orig_argv and sys.orig_argv[-1] == "gui":
    from PyQt6.QtWidgets import QApplication
    QApplication.exec = lambda *_: 0
"""
"""As sitecustomize.py, it ends the app at the moment at which its window would start to take input."""


def _module_seconds(source: Path, cache: Path, *arguments: object) -> float:
    return seconds(lambda: python("-P", "-m", *arguments, NUMBA_CACHE_DIR=str(cache), **on_path(source)))


def commands(folder: Path) -> None:
    sources = {ROOT: folder / "now", released_folder(): folder / "released"}

    def segment() -> list[float]:
        command = "segmenter", "segment", PHOTO, "-o"
        return [_module_seconds(source, own, *command, own / "out") for source, own in sources.items()]

    show_speedup("a first, compiling segment", *segment(), ">= 2")
    show_speedup("a warm segment", *np.median([segment() for _ in range(WARM_ROUNDS)], axis=0), ">= 1.4")
    show("seconds for --help", round(seconds(lambda: python("-m", "segmenter", "--help", **on_path(ROOT)), 7), 2))
    warm_ups = [_module_seconds(source, own / "whole", "segmenter.warmup") for source, own in sources.items()]
    show_speedup("the whole warm-up", *warm_ups, ">= 2")


def _from_a_clone(folder: Path, commit: str, arguments: tuple[str, ...]) -> float:
    """Packages and the model are fetched beforehand, so that no download counts."""
    clone, run = folder / "clone", functools.partial(subprocess.run, check=True, capture_output=True)
    wheels = folder.parent / "wheels"
    run(["git", "clone", ROOT, clone])
    run(["git", "checkout", commit], cwd=clone)
    needs = "-r", clone / "requirements" / "run.txt", "hatchling", "editables"
    run([sys.executable, "-m", "pip", "download", "--find-links", wheels, "-d", wheels, *needs])
    (folder / "sitecustomize.py").write_text(WINDOW_SHOWN)
    fresh = {"NUMBA_CACHE_DIR": folder, "XDG_CONFIG_HOME": folder, "PYTHONPATH": folder, "PYTHONDONTWRITEBYTECODE": ""}
    fetched = {"PIP_NO_INDEX": 1, "PIP_FIND_LINKS": wheels, weights.FOLDER_VARIABLE: weights.path().parent}
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPYCACHEPREFIX"}
    environment |= {name: str(value) for name, value in (fresh | fetched | {"QT_QPA_PLATFORM": "offscreen"}).items()}
    start = time.perf_counter()
    run([sys.executable, "scripts/run", *arguments], cwd=clone, env=environment)
    return time.perf_counter() - start


def clones(folder: Path) -> None:
    """This times the last commit, and not the files as they stand."""
    python("-m", "segmenter", "download")
    for what, arguments in (("a palette", ("palette", "sample_images/harbour.jpg")), ("the window", ("gui",))):
        times = []
        for commit in ("HEAD", RELEASE):
            with tempfile.TemporaryDirectory(dir=folder) as own:
                times.append(_from_a_clone(Path(own), commit, arguments))
        show_speedup(f"from a fresh clone to {what}", *times, ">= 3")


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        commands(Path(folder))
        clones(Path(folder))
