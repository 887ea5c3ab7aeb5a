"""Timing, running other processes, and printing a figure beside its target."""

import contextlib
import functools
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from scoring.files import data, read

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "f16e443"
"""The commit of the last release."""


def in_grey(rgb: np.ndarray) -> np.ndarray:
    return np.dstack([cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)] * 3)


def photographs(count: int, split: str = "val") -> list[np.ndarray]:
    """Return BSDS500 photographs, spread evenly over a split."""
    paths = sorted((data() / "bsds500" / "images" / split).glob("*.jpg"))
    return [read(path) for path in paths[:: len(paths) // count][:count]]


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """Return the median time of `work`."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def mean_seconds(work: Callable[[np.ndarray], object], images: Sequence[np.ndarray], repeats: int = 1) -> float:
    """Return the mean time for an image, after one call to warm up."""
    work(images[0])
    return statistics.mean(seconds(functools.partial(work, image), repeats) for image in images)


def python(*arguments: object, **environment: str) -> str:
    """Run a new interpreter to its end, and return what it printed."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True).stdout


@functools.cache
def _released_folder() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    archive = Path(folder.name, "release.zip")
    subprocess.run(["git", "archive", "-o", archive, RELEASE, "segmenter"], cwd=ROOT, check=True)
    shutil.unpack_archive(archive, folder.name)
    return folder


def released_folder() -> Path:
    return Path(_released_folder().name)


def on_path(folder: Path) -> dict[str, str]:
    """Return the environment in which Python takes the package from this folder, and keeps bytecode as users' does."""
    return {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT / 'scripts'}", "PYTHONDONTWRITEBYTECODE": ""}


def as_now(code: str) -> str:
    return python("-P", "-c", code, **on_path(ROOT))


def as_released(code: str) -> str:
    """Run some code on the release's package, and return what it printed."""
    return python("-P", "-c", code, **on_path(released_folder()))


def seconds_now_and_released(setup: str, rounds: int = 15) -> tuple[float, float]:
    """Time the function `work` that some code defines, warm, on this checkout and on the release's code.

    Two processes take turns at every call, since a shared machine's speed changes from second to second.
    """
    serving = f"{setup}\nimport sys, timeit\nfor _ in sys.stdin: print(timeit.timeit(work, number=1), flush=True)"
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}

    def timed(process: Any) -> float:
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline())

    with contextlib.ExitStack() as stack:
        processes = [
            stack.enter_context(subprocess.Popen([sys.executable, "-P", "-c", serving], env=os.environ | path, **pipes))
            for path in (on_path(ROOT), on_path(released_folder()))
        ]
        now, then = np.median([list(map(timed, processes)) for _ in range(1 + rounds)][1:], axis=0)
    return now, then


def measured_command(*arguments: object, **environment: str) -> tuple[float, float]:
    """Run `segmenter`. Return its seconds, and the peak megabytes of its largest process."""
    # A child starts out with its parent's peak, so a small process stands between.
    between = (
        "import resource, subprocess, sys;"
        "subprocess.run([sys.executable, '-m', 'segmenter', *sys.argv[1:]], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    peak = int(python("-S", "-c", between, *arguments, **environment).split()[-1])
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 976.6)


def show(what: str, value: float, target: str = "", detail: str = "") -> None:
    """Print one figure. `target` is like ">= 6"."""
    verdict = ""
    if target:
        sign, limit = target.split()
        verdict = "met" if (value >= float(limit) if sign == ">=" else value <= float(limit)) else "MISSED"
    print(f"  {what:<58}{value:>9.4g}  {target:<9}{verdict:<8}{detail}".rstrip(), flush=True)


def show_speedup(what: str, ours: float, peer: float, target: str = "") -> None:
    show(what, round(peer / ours, 2), target, f"{ours * 1000:.0f} ms against {peer * 1000:.0f} ms")
