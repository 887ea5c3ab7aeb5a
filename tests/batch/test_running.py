import csv
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from html.parser import HTMLParser
from urllib.parse import unquote

import numpy as np
import psutil
import pytest
from PIL import Image

import segmenter
from segmenter import run_batch
from segmenter.batch import cluster, local, report
from segmenter.batch.plan import Plan
from segmenter.batch.scanning import scan
from segmenter.batch.state import Record, load_record, record_path
from segmenter.batch.task import Task
from tests.support.batches import contents, fill, wait_for
from tests.support.project import ROOT, command
from tests.support.scenes import matted, stripes

POSIX = pytest.mark.skipif(os.name == "nt", reason="needs signals and links")


def rows(output):
    return {row["file"]: row for row in csv.DictReader((output / "summary.csv").read_text("utf-8-sig").splitlines())}


class Sheet(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [unquote(value) for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def many(tmp_path_factory, photo):
    """A folder of 24 images, and the files of an undisturbed local run."""
    root = tmp_path_factory.mktemp("many")
    run_batch(fill(root / "in", [f"{i}.png" for i in range(24)], photo), root / "out")
    return root / "in", contents(root / "out")


@POSIX
def test_a_messy_collection(cli, tmp_path, photo):
    names = ["a.jpg", "a.png", "A.png", "=1+1.png", "<script>é#?.png", "summary.png", "sub/b.PNG", "sub/no suffix"]
    folder = fill(tmp_path / "in", [*names, ".hidden.png", "._a.png"], photo)
    (folder / "notes.txt").write_text("hello")
    (folder / "zbad.jpg").write_text("hello")
    (folder / "sub" / "loop").symlink_to(folder)
    output = folder / "out"
    for expected in ("8 done, 1 failed, 3 passed over.", "0 done, 8 already done, 1 failed, 3 passed over."):
        done = cli("batch", folder, "-o", output, "-r", "--palette", 3, "--segments", 4, "-e", "csv")
        assert (done.exit_code, done.stderr.splitlines()[-1]) == (1, expected)
        assert "zbad.jpg is not an image" in done.stderr
    table = rows(output)
    assert set(table) == {*names, "zbad.jpg"} ^ {"=1+1.png", "'=1+1.png"}
    assert (table["zbad.jpg"]["status"], table["a.jpg"]["status"], table["a.jpg"]["width"]) == ("failed", "ok", "210")
    assert len({str(path).casefold() for path in contents(output)}) == len(contents(output))
    for name in set(names) - {"=1+1.png"}:
        labels = np.array(Image.open(output / f"{table[name]['result']}.labels.png"))
        assert (labels == segmenter.segment(folder / name, segments=4).labels).all()
        assert table[name]["palette"].split() == [swatch.hex for swatch in segmenter.extract_palette(folder / name, 3)]
    assert table["sub/b.PNG"]["result"] == "sub/b"
    sheet = Sheet(output / "index.html")
    assert sheet.tags.count("script") == 1  # The search's own.
    assert sheet.text.index("zbad.jpg") < sheet.text.index("<script>é#?.png")
    assert len(sheet.links) == 26
    assert all((output / link).is_file() for link in sheet.links)


def test_only_what_is_missing_or_changed_is_redone(tmp_path, photo):
    folder, output = fill(tmp_path / "in", ["a.png", "b.png", "c.png", "d.png"], photo), tmp_path / "out"
    assert run_batch(folder, output).done == 4
    fill(folder, ["a.png"], photo[::-1])
    (output / "b.labels.png").unlink()
    record_path(output, "c.png").write_text("{")
    assert str(run_batch(folder, output)) == "3 done, 1 already done"
    assert run_batch(folder, output).done == 0
    assert run_batch(folder, output, force=True, jobs=1).done == 4
    assert run_batch(folder, output, segments=2).done == 4


def test_palettes_alone_through_the_script(tmp_path, photo):
    folder, output = fill(tmp_path / "in", ["a.png"], photo), tmp_path / "out"
    flags = ["--palette", "auto", "--no-segment", "--palette-format", "json,ase"]
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "batch_segment.py", folder, "-o", output, *flags], check=True, timeout=300
    )
    assert sorted(path.name for path in output.glob("a.*")) == ["a.palette.ase", "a.palette.json"]


def test_palettes_that_are_trimmed_locked_or_given(cli, tmp_path):
    (folder := tmp_path / "in").mkdir()
    art = stripes([(200, 60, 50), (40, 150, 90)], [70, 50], 80)
    Image.fromarray(matted(art, (225, 215, 185), 30)).save(folder / "a.png")
    (tmp_path / "own.gpl").write_text("GIMP Palette\n0 255 0 Lime\n255 0 0 Rose\n")

    def titles(*flags):
        done = cli("batch", folder, "-o", tmp_path / "out", "--no-segment", "--trim", *flags)
        assert done.stderr.endswith("1 done.\n")
        colors = json.loads((tmp_path / "out" / "a.palette.json").read_text())["colors"]
        return [(one["hex"], one["title"], round(one["share"], 2)) for one in colors]

    assert titles("--palette", 2) == [("#c83c32", "vivid red", 0.58), ("#28965a", "green", 0.42)]
    assert "Left out a plain surround in #e1d7b9" in rows(tmp_path / "out")["a.png"]["notes"]
    assert titles("--palette", 2, "--keep", "#c04040=Mine")[0] == ("#c04040", "Mine", 0.58)
    assert titles("--use", tmp_path / "own.gpl") == [("#00ff00", "Lime", 0.42), ("#ff0000", "Rose", 0.58)]
    assert run_batch(folder, tmp_path / "out", exports=(), trim=True, use=tmp_path / "own.gpl").unchanged == 1


def test_clear_errors(tmp_path, photo):
    folder = fill(tmp_path / "in", ["sub/a.png"], photo)
    for arguments, options, words in (
        ((folder, tmp_path / "out"), {}, "no images.*--recursive"),
        ((folder / "none", tmp_path / "out"), {}, "not a folder"),
        ((folder, folder), {}, "is the input folder"),
        ((folder, tmp_path / "out"), {"exports": ()}, "nothing to do"),
        ((folder, tmp_path / "out"), {"jobs": 0}, "jobs must be"),
        ((folder / "sub", folder / "sub" / "a.png"), {}, "cannot be written"),
    ):
        with pytest.raises(segmenter.SegmenterError, match=words):
            run_batch(*arguments, **options)


def test_results_never_land_among_the_inputs(tmp_path, photo):
    folder = fill(tmp_path / "in", ["in/a.png", "a.png", "a.palette.png", "x" * 250 + ".png"], photo)
    names = dict(scan(folder, tmp_path, recursive=True).images)
    assert not names["in/a.png"].startswith("in/")
    assert f"{names['a.png']}.palette" != names["a.palette.png"]
    assert max(map(len, names.values())) < 100


def test_version_1_records_open_whole(tmp_path):
    stored = ROOT / "tests" / "stored" / "batch-record-1.json"
    record_path(tmp_path, "a.png").parent.mkdir(parents=True)
    shutil.copy(stored, record_path(tmp_path, "a.png"))
    assert vars(load_record(tmp_path, "a.png")) | {"format_version": 1} == json.loads(stored.read_text()) | {
        "cells": {},
        "earlier_outputs": {},
    }
    record_path(tmp_path, "a.png").write_text('{"format_version": 2}')
    with pytest.raises(segmenter.SegmenterError, match="newer"):
        load_record(tmp_path, "a.png")


def test_an_image_that_kills_its_worker(tmp_path, photo, monkeypatch):
    fragile = (
        "import os, segmenter.batch.worker as worker; real = worker.process;"
        "worker.process = lambda task: os._exit(70) if task.file == 'b.png' else real(task); worker.serve()"
    )
    monkeypatch.setattr(local, "WORKER_COMMAND", (sys.executable, "-c", fragile))
    summary = run_batch(fill(tmp_path / "in", ["a.png", "b.png", "c.png"], photo), tmp_path / "out", jobs=1)
    assert summary.done == 2
    assert "killed its worker twice (status 70)" in summary.failures["b.png"]


def test_a_worker_leaves_standard_input_alone(tmp_path, photo, monkeypatch):
    watchful = (
        "import os, stat, sys, segmenter.batch.worker as worker;"
        "facts = lambda: f'{stat.S_ISFIFO(os.fstat(0).st_mode)} {\"numpy\" in sys.modules}';"
        "worker.process = lambda task: task.failure(facts()); worker.serve()"
    )
    monkeypatch.setattr(local, "WORKER_COMMAND", (sys.executable, "-c", watchful))
    assert run_batch(fill(tmp_path / "in", ["a.png"], photo), tmp_path / "out").failures == {"a.png": "False True"}


def test_large_images_run_fewer_at_a_time(tmp_path, photo, monkeypatch):
    fill(tmp_path, ["large.png"], photo), fill(tmp_path, ["small.png"], photo[:20, :20])
    monkeypatch.setattr(local, "free_memory", lambda: 3 * local.WORKER_BYTES + 1.5 * local.PIXEL_BYTES * 210 * 140)
    plan, executor = Plan(tmp_path, tmp_path / "out", ()), local.LocalExecutor(8)
    started = [
        executor.try_start(Task(plan, f"{name}.png", name)) for name in ("large", "large", "small", "small", "small")
    ]
    executor.close()
    assert started == [True, False, True, True, False]


@POSIX
@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (getattr(signal, "SIGKILL", None), -9)])
def test_stopped_any_way_it_resumes(many, tmp_path, how, status):
    folder, expected = many
    run = subprocess.Popen(
        command("batch", folder, "-o", tmp_path),
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_for(lambda: len(list(tmp_path.glob(".segmenter/*/*.json"))) >= 2)
    workers = psutil.Process(run.pid).children(recursive=True)
    run.send_signal(how)
    assert "Traceback" not in run.communicate(timeout=30)[1]
    assert run.returncode == status
    wait_for(lambda: not any(one.is_running() and one.status() != "zombie" for one in workers), 10)
    assert all(content == expected[path] for path, content in contents(tmp_path).items() if path in expected)
    assert run_batch(folder, tmp_path).unchanged >= 2
    assert contents(tmp_path) == expected


def test_two_runs_into_one_folder(many, tmp_path):
    runs = [subprocess.Popen(command("batch", many[0], "-o", tmp_path, "--jobs", 1)) for _ in range(2)]
    assert [run.wait(200) for run in runs] == [0, 0]
    assert contents(tmp_path) == many[1]


def test_ten_thousand_images_come_in_pages(tmp_path):
    records = [Record(f"{i}.png", str(i), width=3, height=2, error="bad" * (i == 9999)) for i in range(10_000)]
    report.write_report(tmp_path, "a<b", lambda: iter(records), records[-1:], len(records))
    first, last = Sheet(tmp_path / "index.html"), Sheet(tmp_path / "index_files" / "page-10.html")
    assert first.text.index("9999.png") < first.text.index("998.png")
    assert "9998.png" in last.text
    assert all((tmp_path / "index_files" / link).is_file() for link in last.links)
    assert len(rows(tmp_path)) == 10_000


def test_a_cluster_that_loses_a_worker_gives_the_local_results(many, dask, tmp_path):
    address, add_workers = dask
    workers = add_workers(2)
    summary = run_batch(
        many[0], tmp_path / "out", scheduler=address, progress=lambda done, _: done > 0.25 and workers[0].kill()
    )
    assert (summary.done, workers[0].poll() is None) == (24, False)
    assert contents(tmp_path / "out") == many[1]


def test_cluster_errors(many, dask, tmp_path, monkeypatch):
    address, add_workers = dask
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.5)
    with pytest.raises(segmenter.SegmenterError, match="no workers"):
        run_batch(many[0], tmp_path / "out", scheduler=address)
    blindfold = f"os.access = lambda path, *more, real=os.access: str(path) != {str(many[0])!r} and real(path, *more)"
    (tmp_path / "blindfold.py").write_text(f"import os; {blindfold}")
    add_workers(1, "--preload", tmp_path / "blindfold.py")
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 60)
    with pytest.raises(segmenter.SegmenterError, match=f"cannot see {many[0]}"):
        run_batch(many[0], tmp_path / "out", scheduler=address)


def test_an_unreachable_scheduler(many, tmp_path, monkeypatch, cli):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = cli("batch", many[0], "-o", tmp_path, "--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert (done.exit_code, done.stderr.count("\n")) == (1, 1)
    assert "cannot be reached" in done.stderr
