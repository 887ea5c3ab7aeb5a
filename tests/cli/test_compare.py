"""The command `segmenter compare`."""

import csv

import numpy as np
import pytest
from PIL import Image

from segmenter.comparison import trials
from segmenter.modes.methods import hmac
from segmenter.settings.comparison import USUAL_METHODS
from segmenter.settings.methods import METHODS


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["method"]: row for row in csv.DictReader(file)}


@pytest.fixture
def compare(cli, photo, tmp_path):
    Image.fromarray(photo[::4, ::4]).save(tmp_path / "in.png")
    return lambda *flags, output="out.png": cli("compare", tmp_path / "in.png", "-o", tmp_path / output, *flags)


def test_it_needs_only_an_image_and_a_name(compare, tmp_path):
    done = compare()
    rows = rows_of(tmp_path / "out.csv")
    assert (done.exit_code, tuple(rows), Image.open(tmp_path / "out.png").format) == (0, USUAL_METHODS, "PNG")
    assert len({row["modes"] for row in rows.values()}) > 1
    for name, row in rows.items():
        assert METHODS[name].label in done.stdout and METHODS[name].source in done.stdout
        assert float(row["seconds"]) > 0 and 0 < float(row["agreement"]) <= 1
    assert compare().exit_code == 0  # Its own table may be replaced.


def test_all_includes_exact_with_a_warning(compare, tmp_path):
    done = compare("--methods", "all")
    rows = rows_of(tmp_path / "out.csv")
    assert list(rows) == list(METHODS) and not any(row["error"] for row in rows.values())
    assert float(rows["exact"]["agreement"]) == 1 and "can take minutes" in done.stderr


def test_an_option_goes_to_the_methods_that_have_it(compare, tmp_path):
    done = compare("--methods", "blurring,kmodes", "--clusters", 3, "--cover", 0.3, "--range-bandwidth", "auto")
    rows = rows_of(tmp_path / "out.csv")
    assert rows["kmodes"]["modes"] == "3" != rows["blurring"]["modes"]
    assert rows["kmodes"]["range bandwidth"] == rows["blurring"]["range bandwidth"]
    assert "--cover changes none" in done.stderr


def test_a_failure_sinks_only_its_own_method(compare, tmp_path, monkeypatch):
    monkeypatch.setattr(hmac, "find", lambda *_, **__: 1 / 0)
    assert (compare("--methods", "hmac").exit_code, (tmp_path / "out.png").exists()) == (1, False)
    done = compare("--methods", "hmac,blurring")
    rows = rows_of(tmp_path / "out.csv")
    assert (done.exit_code, "HMAC: It failed" in done.stderr) == (0, True)
    assert "division by zero" in rows["hmac"]["error"] and rows["blurring"]["modes"]


def test_a_made_up_name_never_replaces_a_users_file(compare, tmp_path):
    (tmp_path / "out.csv").write_text("my,own\n")
    done = compare()
    assert (done.exit_code, "out.csv" in done.stderr, (tmp_path / "out.png").exists()) == (1, True, False)
    assert (tmp_path / "out.csv").read_text() == "my,own\n"
    assert compare("--table", tmp_path / "out.csv").exit_code == 0 and rows_of(tmp_path / "out.csv")


@pytest.mark.parametrize(
    ("flags", "output", "status", "words"),
    [
        ((), "in.png", 1, "is an input"),
        ((), "out.jpg", 2, "End its name with .png"),
        (("--table", "figures.xlsx"), "out.png", 2, "End its name with .csv"),
        (("--methods", "hmca"), "out.png", 2, "Did you mean 'hmac'"),
        (("--methods", ","), "out.png", 2, "No method is named"),
        (("--style", "tones"), "out.png", 2, "poster"),
    ],
)
def test_bad_input_gets_one_line(compare, tmp_path, flags, output, status, words):
    done = compare(*flags, output=output)
    assert (done.exit_code, done.stderr.count("\n"), words in done.stderr) == (status, 1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]


@pytest.mark.parametrize("style", ["poster", "regions"])
@pytest.mark.parametrize("shape", [(1, 1, 3), (1, 900), (30, 20), (40, 50, 4)])
def test_odd_pictures(compare, tmp_path, monkeypatch, shape, style):
    monkeypatch.setattr(trials, "SHOWN_PIXELS", 500)  # So that some are kept smaller, as large pictures are.
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    pixels[:, 10:20] = 0
    Image.fromarray(pixels).save(tmp_path / "in.png")
    assert compare("--style", style).exit_code == 0
    assert not any(row["error"] for row in rows_of(tmp_path / "out.csv").values())


@pytest.mark.parametrize("command", ["segment", "batch", "compare"])
def test_the_help_cites_every_method(cli, command):
    text = "".join(cli(command, "--help").stdout.split())
    for method in METHODS.values():
        assert all("".join(part.split()) in text for part in (method.label, method.help, method.source))
