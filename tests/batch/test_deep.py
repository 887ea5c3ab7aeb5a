"""Batches with deep features. Their model comes from a mock hub."""

import json
import sys

import pytest

from segmenter import SegmenterError, run_batch
from segmenter.batch import cluster, local, running
from segmenter.batch.model import MODEL_BYTES
from segmenter.features.deep import weights
from tests.support.batches import contents, fill
from tests.support.hub import FILE_PATH

NAMES = ["a.png", "b.png", "c.png"]
ROOMY = ("--memory-limit", "2GB")
REPORTING_WORKER = """
import segmenter.batch.worker as worker
from segmenter.features.deep import encoder, weights

weights.checked_content = None  # The graph must be there already.
worker.process = lambda task: task.failure(str(encoder.session().get_session_options().intra_op_num_threads))
worker.serve()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory, photo):
    return fill(tmp_path_factory.mktemp("deep") / "in", NAMES, photo)


@pytest.fixture(scope="module")
def expected(model, folder):
    """The files of a local run with one job, which has all the threads."""
    assert run_batch(folder, folder.parent / "out", features="deep", jobs=1).done == len(NAMES)
    return contents(folder.parent / "out")


def test_one_download_before_the_work_and_the_same_results_from_any_jobs(folder, expected, full_hub, tmp_path):
    messages = []
    run_batch(folder, tmp_path, features="deep", jobs=2, progress=lambda *report: messages.append(report))
    downloading = [fraction for fraction, message in messages if message.startswith("Downloading")]
    assert set(downloading) == {0}
    assert full_hub.requests == [FILE_PATH]
    assert contents(tmp_path) == expected


def test_a_failed_download_is_one_error(cli, folder, hub, tmp_path):
    hub.breaks_off = True
    done = cli("batch", folder, "-o", tmp_path, "--features", "deep")
    assert (done.exit_code, done.stderr.count("Error"), len(hub.requests)) == (1, 1, 1)
    assert not list(tmp_path.glob("*.*g"))


def test_a_damaged_model_is_one_error(folder, hub, tmp_path, monkeypatch):
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path))
    weights.path().write_bytes(bytes(weights.SIZE))
    with pytest.raises(SegmenterError, match="is damaged"):
        run_batch(folder, tmp_path / "out", features="deep")


def test_a_run_with_nothing_to_segment_needs_no_model(folder, expected, hub, tmp_path):
    assert run_batch(folder, folder.parent / "out", features="deep").unchanged == len(NAMES)
    assert run_batch(folder, tmp_path, features="deep", exports="flattened", palette=3).done == len(NAMES)
    assert not hub.requests


def test_changing_the_features_redoes_the_images(model, photo, tmp_path):
    folder, output = fill(tmp_path / "in", ["a.png"], photo), tmp_path / "out"
    assert run_batch(folder, output).done == 1
    assert "features" not in json.loads((output / "a.json").read_text())["settings"]
    turns = ("basic", "deep", "deep", "basic")
    assert [run_batch(folder, output, features=features).done for features in turns] == [0, 1, 0, 1]


@pytest.mark.parametrize(("memory_for", "threads"), [(3, "2"), (2.9, "3")])
def test_workers_share_the_cores_and_the_memory(model, folder, tmp_path, monkeypatch, memory_for, threads):
    monkeypatch.setenv("SEGMENTER_THREADS", "6")
    monkeypatch.setattr(local, "free_memory", lambda: memory_for * (local.WORKER_BYTES + MODEL_BYTES))
    monkeypatch.setattr(local, "WORKER_COMMAND", (sys.executable, "-c", REPORTING_WORKER))
    assert run_batch(folder, tmp_path, features="deep").failures == dict.fromkeys(NAMES, threads)


def test_a_cluster_gets_the_model_once_or_gives_one_error(folder, expected, full_hub, dask, tmp_path, monkeypatch):
    address, add_workers = dask
    add_workers(2, *ROOMY)
    monkeypatch.setattr(running, "prepare_model", None)  # The coordinator needs no model.
    full_hub.status = 503
    with pytest.raises(SegmenterError, match=r"The worker tcp:\S+ cannot use deep features. Cannot download.*503"):
        run_batch(folder, tmp_path / "out", features="deep", scheduler=address)
    assert len(full_hub.requests) == 1
    full_hub.status = 200
    run_batch(folder, tmp_path / "out", features="deep", scheduler=address)
    assert len(full_hub.requests) == 2
    assert contents(tmp_path / "out") == expected

    def encoder_threads():
        from segmenter.features.deep import encoder

        return encoder.session().get_session_options().intra_op_num_threads

    with pytest.importorskip("distributed").Client(address) as client:
        assert list(client.run(encoder_threads).values()) == [1, 1]


def test_a_worker_with_too_little_memory_is_one_error_even_if_it_joins_late(folder, hub, dask, tmp_path, monkeypatch):
    address, add_workers = dask
    add_workers(1, "--memory-limit", "600MB")
    for _ in ("there from the start", "joined late"):
        with pytest.raises(SegmenterError, match="may use 600 MB of memory, and needs 700 MB"):
            run_batch(folder, tmp_path / "out", features="deep", scheduler=address)
        monkeypatch.setattr(cluster.ClusterExecutor, "_equip_all", lambda _: None)
    assert not hub.requests
