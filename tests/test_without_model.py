"""All but deep features works without the model, the network and ONNX Runtime."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from segmenter.features.deep import weights
from tests.support.project import run_command

WATCH = """
import sys

def watch(event, arguments):
    is_runtime = event == "import" and arguments[0] == "onnxruntime"
    is_model = event == "open" and str(arguments[0]).endswith("model.safetensors")
    if is_runtime or is_model or event in ("socket.connect", "socket.getaddrinfo", "urllib.Request"):
        with open({log!r}, "a") as log:
            print(event, file=log)

sys.addaudithook(watch)
"""
"""As sitecustomize.py, it also watches a batch's workers."""
RELEASED = """
import sys, segmenter
from segmenter.cli import app

image = sys.argv[1]
for style in ("regions", "poster", "tones", "shapes"):
    segmenter.save_result(segmenter.segment(image, style=style), style)
for command in (
    ["segment", image, "-o", "one"],
    ["palette", image, "-o", "palette.json"],
    ["cutout", image, "-o", "cut.png", "--keep", "100,70"],
    ["flatten", image, "-o", "flat.png"],
    ["batch", "../in", "-o", "all", "--palette", "4"],
):
    assert not app(command, standalone_mode=False), command
"""


def import_first(folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)


@pytest.fixture
def image(photo_file, tmp_path):
    (tmp_path / "in").mkdir()
    return photo_file.rename(tmp_path / "in" / photo_file.name)


@pytest.fixture
def log(tmp_path, monkeypatch):
    """A file that lists each use of ONNX Runtime, the model or the network by a child process."""
    (log := tmp_path / "log").touch()
    (tmp_path / "sitecustomize.py").write_text(WATCH.format(log=str(log)))
    import_first(tmp_path, monkeypatch)
    return log


def released_results(image, folder):
    folder.mkdir()
    subprocess.run([sys.executable, "-c", RELEASED, image], cwd=folder, check=True, timeout=600)
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_released_calls_are_the_same_with_and_without_the_model(model, no_model, image, log, tmp_path, monkeypatch):
    without = released_results(image, tmp_path / "without")
    assert not no_model.parent.exists()
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(model.parent))
    assert released_results(image, tmp_path / "with") == without != {}
    assert log.read_text() == ""


def test_basic_classes_touch_neither_the_model_nor_the_network(no_model, image, log, tmp_path):
    Image.fromarray(np.uint8([[1], [2]])).resize(Image.open(image).size, Image.NEAREST).save(tmp_path / "marks.png")
    classifier = tmp_path / "halves.classes"
    assert not run_command("teach", image, tmp_path / "marks.png", "-o", classifier, "--features", "basic").returncode
    assert not run_command("batch", image.parent, "-o", tmp_path / "out", "--classes", classifier).returncode
    assert log.read_text() == ""


def test_the_watch_would_catch_a_deep_run(full_hub, image, log, tmp_path):
    assert run_command("segment", image, "-o", tmp_path / "out", "--features", "deep").returncode == 0
    assert {"import", "open", "socket.connect"} <= set(log.read_text().split())


def test_a_runtime_that_cannot_be_imported_loses_only_deep_features(hub, image, tmp_path, monkeypatch):
    (tmp_path / "onnxruntime.py").write_text("raise OSError('DLL load failed:\\nno such module')")
    import_first(tmp_path, monkeypatch)
    assert released_results(image, tmp_path / "basic")
    for command, source in (("segment", image), ("batch", image.parent)):
        done = run_command(command, source, "-o", tmp_path / command, "--features", "deep")
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert "DLL load failed: no such module. Run `pip install onnxruntime`" in done.stderr
    assert not hub.requests


def test_help_loads_nothing_heavy():
    done = run_command("download", "--help", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert weights.__name__ in imported
    assert not imported & {"numpy", "numba", "onnxruntime", "urllib.request"}
