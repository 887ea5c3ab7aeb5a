"""What the commands say to a person who expected something else."""

import numpy as np
import pytest
from PIL import Image

from tests.support.project import ROOT


def test_a_picture_with_one_peak_is_told_how_to_get_a_value_study(cli, tmp_path):
    Image.fromarray(np.random.default_rng(0).normal(128, 20, (60, 80)).astype(np.uint8)).save(tmp_path / "a.png")
    assert "--segments 4" in cli("segment", tmp_path / "a.png", "-o", tmp_path, "--style", "tones").stderr


def test_a_folder_that_is_named_like_a_file(cli, photo_file, tmp_path):
    assert "names a folder" in cli("segment", photo_file, "-o", tmp_path / "result.png").stderr


def test_a_bandwidth_in_pixels(cli, photo_file, tmp_path):
    assert "pass 0.1." in cli("flatten", photo_file, "-o", tmp_path / "a.png", "--spatial-bandwidth", 21).stderr


def test_exports_that_need_segments(cli, photo_file, tmp_path):
    done = cli("batch", tmp_path, "-o", tmp_path / "out", "--no-segment", "-e", "svg,flattened")
    assert (done.exit_code, "no segments to export as svg." in done.stderr) == (0, True)


@pytest.mark.parametrize("command", ["palette", "flatten"])
def test_a_project_is_no_image(cli, command, tmp_path):
    done = cli(command, ROOT / "tests" / "stored" / "project-1.segmenter", "-o", tmp_path / "a.png")
    assert "is a Segmenter project" in done.stderr


@pytest.mark.parametrize(("box", "is_noted"), [("40,20,130,100", False), ("100,40,170,120", True)])
def test_a_box_of_two_corners_gets_a_note(cli, photo_file, tmp_path, box, is_noted):
    done = cli("cutout", photo_file, "-o", tmp_path / "cut.png", "--box", box)
    assert (done.exit_code, "not two corners" in done.stderr) == (0, is_noted)


def test_colours_may_be_spelt_either_way(cli, photo_file):
    assert cli("palette", photo_file, "--colours", 3).stdout == cli("palette", photo_file, "--colors", 3).stdout != ""
