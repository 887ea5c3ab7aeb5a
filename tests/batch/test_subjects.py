"""Batches that cut out each image's subject."""

import csv
import re
from urllib.parse import unquote

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import run_batch
from segmenter.batch import running
from segmenter.batch.task import process
from segmenter.cutout import cutting
from tests.support.batches import contents
from tests.support.hub import FILE_PATH
from tests.support.subjects import BAND, BODY, GROUND, known_cut, vase

NAMES = ["a.png", "b & 'c' #1.png", "d.png"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("subjects") / "in").mkdir()
    for seed, name in enumerate(NAMES):
        Image.fromarray(vase(seed)[0]).save(folder / name, dpi=(300, 300))
    return folder


@pytest.fixture(scope="module")
def expected(model, folder):
    assert run_batch(folder, folder.parent / "out", subject=True, palette=2, jobs=1).done == len(NAMES)
    return contents(folder.parent / "out")


class InProcess:
    def __init__(self, *_):
        self.ended = []

    def try_start(self, task):
        self.ended.append(process(task))
        return True

    def collect(self, _):
        ended, self.ended = self.ended, []
        return ended

    def close(self):
        self.ended = []


@pytest.fixture
def doubts(monkeypatch):
    """Work in this process, on the true cut-outs. Yield their doubts by name, in which None finds nothing."""
    doubts = {}

    def cut_subject(picture, fill_holes):
        doubt, matte = doubts.get(picture.path.name, 0.0), vase(NAMES.index(picture.path.name))[1]
        return known_cut(picture, matte * (doubt is not None), doubt or 0.0)

    monkeypatch.setattr(cutting, "cut_subject", cut_subject)
    monkeypatch.setattr(running, "_executor", InProcess)
    return doubts


def rows(output):
    return list(csv.DictReader((output / "summary.csv").read_text("utf-8-sig").splitlines()))


@pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")
def test_it_writes_what_the_library_gives_in_place_of_segments(folder, expected):
    output, cut = folder.parent / "out", segmenter.cut_out(folder / "a.png", subject=True)
    assert sorted(path.name for path in output.glob("a.*")) == ["a.cutout.png", "a.palette.json"]
    with Image.open(output / "a.cutout.png") as written:
        assert (np.array(written) == cut.rgba).all()
        assert round(written.info["dpi"][0]) == 300
    row = rows(output)[0]
    assert float(row["kept share"]) == pytest.approx(vase(0)[1].mean() / 255, abs=0.01)
    assert float(row["doubt"]) == pytest.approx(cut.doubt, abs=0.001)
    assert row["palette"] == "#f0be28 #c81e28"


def test_one_download_and_the_same_results_from_two_jobs(folder, expected, full_hub, tmp_path):
    run_batch(folder, tmp_path, subject=True, palette=2, jobs=2)
    assert full_hub.requests == [FILE_PATH]
    assert contents(tmp_path) == expected


def test_a_cluster_gives_the_same_results(folder, expected, dask, tmp_path):
    address, add_workers = dask
    add_workers(1, "--memory-limit", "2GB")
    run_batch(folder, tmp_path / "out", subject=True, palette=2, scheduler=address)
    assert contents(tmp_path / "out") == expected


def test_each_changed_option_redoes_the_images(folder, doubts, tmp_path):
    changes = ({}, {"crop": True}, {"pad": 5}, {"pad": "5%"}, {"background": "red"}, {"fill_holes": True})
    for options in (*changes, {"palette": 2}):
        assert [run_batch(folder, tmp_path, subject=True, **options).done for _ in range(2)] == [3, 0], options
    assert run_batch(folder, tmp_path, exports=(), palette=2).done == 3
    assert "kept share" not in rows(tmp_path)[0]
    assert bytes(GROUND).hex() in rows(tmp_path)[0]["palette"]


def test_the_command_crops_pads_and_fills_the_ground(cli, folder, doubts, tmp_path):
    assert cli("batch", folder, "-o", tmp_path, "--subject", "--pad", "100%", "--background", "white").exit_code == 0
    written = np.array(Image.open(tmp_path / "a.cutout.png"))
    height, width = np.ptp(np.nonzero(vase(0)[1]), axis=1) + 1
    assert written.shape == (3 * height, width + 2 * height, 3)
    assert (written[:height] == 255).all()
    assert {BODY, BAND} <= set(map(tuple, written[:, written.shape[1] // 2].tolist()))


def test_doubtful_ones_come_first_and_say_so_also_after_resuming(cli, folder, doubts, tmp_path):
    doubts |= {NAMES[1]: (1 + cutting.MOST_DOUBT) / 2, NAMES[2]: 1.0}
    assert run_batch(folder, tmp_path, subject=True).doubtful == (NAMES[2], NAMES[1])
    done = cli("batch", folder, "-o", tmp_path, "--subject")
    assert "no clear subject in 2 images" in done.stderr and "3 already done, 2 doubtful" in done.stderr
    cards = re.findall(r"<article.*?</article>", (tmp_path / "index.html").read_text("utf-8"))
    assert ["Doubtful" in card for card in cards] == [True, True, False]
    links = [unquote(re.search(r'href="([^"#]*)"', card)[1]) for card in cards]
    assert links == [name.replace(".png", ".cutout.png") for name in reversed(NAMES)]
    thumbnail = Image.open(tmp_path / re.search(r'alt="cut-out" src="(.*?)"', cards[0])[1])
    assert thumbnail.getchannel("A").getextrema() == (0, 255)
    flagged = ("yes", cutting.NO_CLEAR_SUBJECT)
    assert [(row["doubtful"], row["notes"]) for row in rows(tmp_path)] == [("no", ""), flagged, flagged]


def test_an_image_in_which_nothing_is_found_is_doubtful_and_no_failure(folder, doubts, tmp_path):
    doubts["d.png"] = None
    summary = run_batch(folder, tmp_path, subject=True, pad="10%", palette=2)
    assert (summary.done, summary.doubtful) == (3, ("d.png",))
    assert rows(tmp_path)[2]["kept share"] == "0.0"


def test_a_cut_out_of_the_users_is_never_replaced(folder, doubts, tmp_path):
    Image.new("RGBA", (4, 4)).save(tmp_path / "a.cutout.png")
    assert "was not written by Segmenter" in run_batch(folder, tmp_path, subject=True).failures["a.png"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--crop", "--crop is for cut-outs. Pass --subject"),
        ("--pad 0", "--pad is for cut-outs"),
        ("--background white", "--background is for cut-outs"),
        ("--fill-holes", "--fill-holes is for cut-outs"),
        ("--subject --segments 4", "takes no --segments"),
        ("--subject --style poster", "takes no --style"),
        ("--subject --export svg", "takes no --export svg"),
        ("--subject --features basic", "found with deep features"),
        ("--subject --pad wide", "pad must be"),
        ("--subject --background wite", "background must be"),
    ],
)
def test_flags_that_do_not_fit_get_one_line_before_any_work(cli, folder, hub, tmp_path, flags, words):
    done = cli("batch", folder, "-o", tmp_path / "out", *flags.split())
    assert (done.exit_code, done.stderr.count("\n"), words in done.stderr) == (2, 1, True), done.stderr
    assert not hub.requests and not (tmp_path / "out").exists()
