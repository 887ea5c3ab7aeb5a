"""The built package, used from outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest

from segmenter.runtime.code_cache import cache_folder
from tests.support.project import ROOT

APP = """
import pathlib, segmenter, sys
from PyQt6.QtCore import QUrl
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from segmenter.gui.dialogs.manual import ManualDialog
from segmenter.gui.window import Window
app = QApplication([])
window = Window()
window.show()
window.document.take_up("regions")
assert pathlib.Path(segmenter.__file__).is_relative_to(sys.argv[1])
assert "numba" not in sys.modules, "the window must not wait for the kernels"
window.welcome.samples[0].click()
while window.document.busy:
    QTest.qWait(20)
assert window.document.result.count > 1 and window.palettes.palette
window.commands.actions["manual"].trigger()
pages = window.findChild(ManualDialog).pages
assert pathlib.Path(pages.source().toLocalFile()).is_relative_to(sys.argv[1]) and "Flat art" in pages.toPlainText()
assert pages.document().resource(2, QUrl("images/app.png")).width() > 500
window.document.change(method="exact", style="poster")
QTest.qWait(300)
window.close_without_asking()
assert not window.windowIcon().pixmap(32).isNull() and window.shut_down(60)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The unpacked wheel, built from the sdist."""
    tmp_path = tmp_path_factory.mktemp("built")
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
        timeout=300,
    )
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        assert not [name for name in sdist.getnames() if ".venv" in name or name.endswith(".safetensors")]
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    return site


@pytest.fixture
def environment(site, tmp_path):
    """That of a user who has the wheel, and no home folder."""
    (tmp_path / "home").touch()  # Nothing can be written under a file, not even by root.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "NUMBA_"))}
    environment |= {"PYTHONPATH": str(site), "HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    if hasattr(os, "getuid"):  # What is compiled already need not be again.
        shutil.copytree(cache_folder(""), tmp_path / f"segmenter-{os.getuid()}", ignore=shutil.ignore_patterns(".*"))
    return environment


def test_wheel_from_the_sdist_works_with_no_home(site, environment, tmp_path):
    assert (site / "segmenter" / "py.typed").exists()
    assert list(site.glob("*.data/data/share/applications/segmenter.desktop"))
    assert "segmenter = segmenter.cli:main" in next(site.glob("*.dist-info/entry_points.txt")).read_text()
    samples = site / "segmenter" / "sample_images"
    for arguments in (
        ["-m", "segmenter", "segment", samples / "rocket.jpg", "-o", "one"],
        ["-m", "segmenter", "palette", samples / "rocket.jpg", "-o", "card.png"],
        ["-m", "segmenter", "cutout", samples / "rocket.jpg", "-o", "cut.png", "--keep", "320,250"],
        ["-m", "segmenter", "batch", samples, "-o", "all"],
        ["-c", APP, site],
    ):
        done = subprocess.run(
            [sys.executable, *arguments], env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "one" / "rocket.labels.png").read_bytes() == (
        tmp_path / "all" / "rocket.labels.png"
    ).read_bytes()


def test_with_no_home_deep_features_need_a_folder_for_the_model(model, site, environment, tmp_path):
    image = site / "segmenter" / "sample_images" / "rocket.jpg"
    command = [sys.executable, "-m", "segmenter", "segment", image, "-o", "deep", "--features", "deep"]

    def run_with_models_in(folder):
        variables = environment | {"SEGMENTER_MODELS": str(folder)}
        return subprocess.run(command, env=variables, cwd=tmp_path, capture_output=True, text=True, timeout=300)

    refused = run_with_models_in("")
    assert refused.returncode == 1 and "name another folder in SEGMENTER_MODELS" in refused.stderr
    done = run_with_models_in(model.parent)
    assert done.returncode == 0, done.stderr
