import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import segmenter
from tests.support.project import run_command


def test_writes_three_files(photo_file, tmp_path):
    done = run_command("segment", photo_file, "-o", tmp_path / "out", "--segments", 6)
    assert done.returncode == 0, done.stderr
    names = ["photo.segmented.png", "photo.labels.png", "photo.json"]
    assert done.stdout.splitlines() == [str(tmp_path / "out" / name) for name in names]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == sorted(names)
    expected = segmenter.segment(photo_file, segments=6)
    labels = np.array(Image.open(tmp_path / "out" / names[1]))
    assert labels.dtype == np.uint16
    assert (labels == expected.labels).all()
    assert (np.array(Image.open(tmp_path / "out" / names[0])) == expected.colors[labels - 1]).all()
    assert [row["area"] for row in json.loads((tmp_path / "out" / names[2]).read_text())["segments"]] == list(
        expected.areas
    )


@pytest.mark.parametrize("content", [None, b"", b"hello"])
def test_bad_file_is_one_line(cli, tmp_path, content):
    if content is not None:
        (tmp_path / "a.jpg").write_bytes(content)
    done = cli("segment", tmp_path / "a.jpg", "-o", tmp_path / "out")
    assert (done.exit_code, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "a.jpg" in done.stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("flags", [("--segments", "0"), ("--range-bandwidth", "nan"), ("--style", "x"), ("-e", "svgg")])
def test_bad_setting_is_wrong_usage(cli, photo_file, tmp_path, flags):
    done = cli("segment", photo_file, "-o", tmp_path, *flags)
    assert (done.exit_code, done.stderr.count("\n")) == (2, 1)


def test_ctrl_c_gives_130(cli, photo_file, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("segmenter.pipeline.analyse", interrupt)
    assert cli("segment", photo_file, "-o", tmp_path).exit_code == 130


def test_help_has_examples_and_loads_no_numeric_code(cli):
    assert "segmenter segment photo.jpg -o out" in cli("segment", "--help").stdout
    code = "import sys, segmenter.cli; sys.exit(bool({'numpy', 'numba', 'PyQt6'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], timeout=300).returncode == 0
