"""Workers that die, come late or leave, on real clusters on loopback."""

import contextlib
import logging

import pytest

from segmenter import Cancelled, SegmenterError, run_batch
from segmenter.batch import cluster
from tests.support.batches import wait_for

distributed = pytest.importorskip("distributed")
dask = pytest.importorskip("dask")

NAMES = [f"{letter}.png" for letter in "abcdef"]
STAND_IN = """
import os, pathlib, time
from segmenter.batch import cluster_worker
from segmenter.batch.state import Record

running = set()

def process(task):
    running.add(task.file)
    time.sleep(0.1)
    with open(task.plan.folder.parent / "company", "a") as log:
        print(*sorted(running), file=log)
    if task.image.read_text() == "fatal":
        os._exit(70)
    running.remove(task.file)
    return Record(task.file, task.name)

cluster_worker.process = process
"""
"""Loaded into each worker. It takes the place of the work on an image, and logs which images run together."""
FLAWS = {
    "lacks Segmenter": "import segmenter; segmenter.__version__ = '0.0'",
    "cannot run Segmenter": "import sys; sys.modules['segmenter.batch.cluster_worker'] = None",
    "cannot see .*in\\.": "import os; os.access = lambda path, _: not str(path).endswith('.png')",
    "cannot see .*out\\.": "import os; os.access = lambda path, _: '.segmenter' not in str(path)",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name in NAMES:
        (tmp_path / "in" / name).touch()
    return tmp_path / "in"


@pytest.fixture(autouse=True)
def _quick_counts(monkeypatch):
    monkeypatch.setattr(cluster, "COUNT_SECONDS", 0.05)


@contextlib.contextmanager
def local_cluster(folder, workers, threads=1, preload=STAND_IN, **scheduler):
    script = folder.parent / "preload.py"
    script.write_text(preload)
    with (
        dask.config.set({f"distributed.scheduler.{name}": value for name, value in scheduler.items()}),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=threads,
            processes=True,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            local_directory=folder.parent / "scratch",
            preload=[str(script)],
        ) as started,
    ):
        yield started


def run(folder, started, progress=None):
    return run_batch(folder, folder.parent / "out", scheduler=started.scheduler_address, progress=progress)


@pytest.mark.parametrize(("threads", "allowed_failures"), [(1, 1), (4, 0)])
def test_only_the_image_that_kills_a_worker_alone_is_blamed(folder, threads, allowed_failures):
    (folder / "b.png").write_text("fatal")
    with local_cluster(folder, 1, threads, allowed_failures=allowed_failures) as started:
        summary = run(folder, started)
    assert (summary.done, list(summary.failures)) == (len(NAMES) - 1, ["b.png"])
    assert "even alone" in summary.failures["b.png"]
    company = [line for line in (folder.parent / "company").read_text().splitlines() if "b.png" in line]
    assert len(company) > allowed_failures + 1
    assert company[-1] == "b.png"


def test_an_adaptive_cluster_starts_from_no_workers(folder):
    messages = []
    with local_cluster(folder, 0) as started:
        started.adapt(minimum=0, maximum=1, interval="100ms")
        assert run(folder, started, lambda _, message: messages.append(message)).done == len(NAMES)
    assert any(message.startswith("Waiting for a worker") for message in messages)


@pytest.mark.parametrize("words", FLAWS)
def test_a_worker_that_joins_late_is_checked(folder, words):
    with local_cluster(folder, 0, preload=STAND_IN + FLAWS[words]) as started:
        started.adapt(minimum=0, maximum=1, interval="100ms", wait_count=100)
        with pytest.raises(SegmenterError, match=rf"The worker tcp:\S+ {words}"):
            run(folder, started)
    assert not (folder.parent / "company").exists()


def test_a_worker_is_checked_after_the_cluster_has_shrunk_to_none(folder, monkeypatch):
    monkeypatch.setattr(cluster, "BACKLOG", 1)
    steps = []

    def replace_the_worker(fraction, message):
        if fraction and not steps:
            steps.append("left")
            started.scale(0)
            wait_for(lambda: not started.workers)
        elif message.startswith("Waiting") and steps == ["left"]:
            steps.append("joined")
            (folder.parent / "preload.py").write_text(FLAWS["lacks Segmenter"])
            started.scale(1)

    with local_cluster(folder, 1) as started, pytest.raises(SegmenterError, match="lacks Segmenter"):
        run(folder, started, replace_the_worker)
    assert steps == ["left", "joined"]


def test_the_wait_is_logged_and_can_be_cancelled(folder, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "NOTICE_SECONDS", 0)
    caplog.set_level("INFO", "segmenter")

    def cancel_once_the_work_is_seen(_, message):
        if message.startswith("Waiting") and len(started.scheduler.tasks) == len(NAMES):
            raise Cancelled

    with local_cluster(folder, 0) as started:
        with pytest.raises(Cancelled):
            run(folder, started, cancel_once_the_work_is_seen)
        wait_for(lambda: not started.scheduler.tasks)
    assert caplog.text.count("Waiting for a worker") == 1
    assert [path.name for path in (folder.parent / "out" / ".segmenter").iterdir()] == ["lock"]


def test_a_scheduler_that_gives_up_waiting_is_one_error(folder):
    impatient = local_cluster(folder, 0, no_workers_timeout="100ms")
    with impatient as started, pytest.raises(SegmenterError, match="has no workers"):
        run(folder, started)
