#!/usr/bin/env python3
"""Check that Segmenter installs as it promises. Run it after changing a dependency; it needs the network.

floors   Install the oldest version that pyproject.toml allows of each dependency, run the commands and the
         app, and read every kind of file.
newest   The same with the newest versions, which is what pip gives a user.
wheels   Resolve the pins, and the package itself, from wheels alone for each platform that the README names.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PLATFORMS = {
    "Linux, glibc 2.28": ("x86_64-manylinux_2_28", ""),
    "Linux on ARM, glibc 2.31": ("aarch64-manylinux_2_31", ""),
    "macOS 14 on ARM": ("aarch64-apple-darwin", "14.0"),
    "macOS 13 on Intel": ("x86_64-apple-darwin", "13.0"),
    "Windows": ("x86_64-pc-windows-msvc", ""),
}
"""uv's name for each, and the version of macOS."""
PYTHONS = ("3.11", "3.12", "3.13")
UV_FLAGS = ("--only-binary", ":all:", "--system-certs", "--no-python-downloads")
TEST_TOOLS = ("pytest", "pytest-qt", "scikit-image", "resvg-py", "rasterio", "shapely")
TESTS = ("tests/imaging", "tests/export/test_ownership.py", "tests/export/test_numbers.py", "tests/gui")


def passes(what: str, *command: object, **environment: str) -> bool:
    done = subprocess.run(
        list(map(str, command)), cwd=ROOT, env=os.environ | environment, capture_output=True, text=True
    )
    print(f"{what}: {'FAILED' if done.returncode else 'ok'}", flush=True)
    if done.returncode:
        print(done.stdout + done.stderr)
    return not done.returncode


def new_python(folder: Path, *requirements: str) -> Path:
    venv.create(folder / "venv", with_pip=True)
    python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not passes("install", python, "-m", "pip", "install", "--only-binary", ":all:", *requirements):
        sys.exit(1)
    return python


def dependencies() -> list[str]:
    return list(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"])


def floors(folder: Path) -> list[bool]:
    return works_with([dependency.replace(">=", "==") for dependency in dependencies()], folder)


def newest(folder: Path) -> list[bool]:
    return works_with(dependencies(), folder)


def works_with(requirements: list[str], folder: Path) -> list[bool]:
    python = new_python(folder, *requirements, *TEST_TOOLS)
    image = "sample_images/coffee.jpg"
    output = folder / "out"
    commands = (
        ("--help",),
        ("segment", "--help"),
        ("segment", image, "-o", output, "--export", "all"),
        ("segment", image, "-o", output / "deep", "--features", "deep"),
        ("palette", image, "-o", output / "card.png"),
        ("batch", "sample_images", "-o", output / "all", "--palette", 6),
    )
    results = [passes(" ".join(command[:2]), python, "-m", "segmenter", *command) for command in commands]
    return [*results, passes("files and the app", python, "-m", "pytest", "-q", "--tb=short", *TESTS)]


def wheels(folder: Path) -> list[bool]:
    resolve = new_python(folder, "uv"), "-m", "uv", "pip", "compile", *UV_FLAGS
    return [
        passes(
            f"{source}, {name}, Python {python}",
            *(*resolve, source, "--python-platform", platform, "--python-version", python),
            MACOSX_DEPLOYMENT_TARGET=macos,
        )
        for name, (platform, macos) in PLATFORMS.items()
        for python in PYTHONS
        for source in ("requirements/run.txt", "pyproject.toml")
    ]


if __name__ == "__main__":
    checks = {"floors": floors, "newest": newest, "wheels": wheels}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("check", choices=checks)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not all(checks[parser.parse_args().check](Path(scratch))))
