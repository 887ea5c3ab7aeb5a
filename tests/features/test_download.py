"""Getting the weights, from a mock hub."""

import base64
import errno
import os
import socket
import time
from pathlib import Path

import pytest

from segmenter import Cancelled, SegmenterError
from segmenter.features.deep import mirror, weights
from segmenter.runtime import locks
from segmenter.runtime.progress import watched_by
from segmenter.settings.segmentation import FEATURES
from tests.support.hub import FILE_PATH, NO_HUB, STAND_IN, Hub, model_files

DAMAGED = STAND_IN[::-1]


def refusal(work=weights.download):
    """Return the error's text, which must be one line that offers the command."""
    with pytest.raises(SegmenterError) as caught:
        work()
    text = str(caught.value)
    assert "\n" not in text and "`segmenter download`" in text
    return text


def put(content):
    weights.path().parent.mkdir(parents=True, exist_ok=True)
    weights.path().write_bytes(content)


def give_up(*_):
    raise Cancelled


def test_no_test_can_reach_the_real_hub(no_model):
    assert NO_HUB in refusal()


def test_the_usual_source_is_the_publisher(monkeypatch):
    monkeypatch.delenv(mirror.MIRROR_VARIABLE)
    assert mirror.chosen_mirror().address == "https://huggingface.co"
    assert f"{weights.MEGABYTES} MB" in FEATURES.help


def test_it_is_downloaded_once(hub):
    assert not weights.is_present()
    seen = []
    with watched_by(lambda *report: seen.append(report)):
        assert [weights.download(), weights.download()] == [True, False]
    assert any(0 < fraction < 1 and "Downloading" in message for fraction, message in seen)
    assert weights.ensure().read_bytes() == weights.checked_content() == STAND_IN
    assert (hub.requests, model_files()) == ([FILE_PATH], [weights.FILE_NAME])


def test_the_pinned_checksum_is_that_of_the_real_weights(full_hub):
    assert weights.download()
    assert weights.checked_content() == full_hub.content


def test_no_network(no_model, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv(mirror.MIRROR_VARIABLE, f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert "refused" in refusal()
    assert model_files() == []


@pytest.mark.parametrize(
    ("fault", "value", "words"),
    [
        ("status", 404, "answered 404 Not Found"),
        ("status", 503, "answered 503 Service Unavailable"),
        ("redirect", FILE_PATH, "redirects lead nowhere"),
        ("breaks_off", True, "it ended after"),
        ("content", b"<html>Log in to use this network</html>", "it ended after"),
        ("content", DAMAGED, "wrong checksum"),
        ("content", STAND_IN * 2, "too large"),
    ],
    ids=["missing", "busy", "loop", "broken", "portal", "wrong", "long"],
)
def test_a_faulty_server_leaves_nothing_and_a_second_try_works(hub, monkeypatch, fault, value, words):
    with monkeypatch.context() as patch:
        patch.setattr(hub, fault, value)
        text = refusal()
    assert words in text and hub.address + FILE_PATH in text
    assert model_files() == []
    assert weights.checked_content() == STAND_IN


def test_a_stall_times_out(hub, monkeypatch):
    hub.stalls = True
    monkeypatch.setenv(mirror.PATIENCE_VARIABLE, "0.5")
    assert "silent for 0.5 s" in refusal()
    assert model_files() == []


@pytest.mark.parametrize("patience", ["0", "-1", "soon", "nan", "inf"])
def test_an_odd_timeout_does_no_harm(hub, monkeypatch, patience):
    monkeypatch.setenv(mirror.PATIENCE_VARIABLE, patience)
    assert weights.download()


def test_a_stalled_download_can_be_cancelled(hub, monkeypatch):
    hub.stalls = True
    monkeypatch.setenv(mirror.PATIENCE_VARIABLE, "60")
    reports_at_half = []

    def cancel_in_the_silence(fraction, _):
        if fraction == 0.5:
            reports_at_half.append(time.monotonic())
        if len(reports_at_half) == 3:
            raise Cancelled

    with pytest.raises(Cancelled), watched_by(cancel_in_the_silence):
        weights.download()
    assert time.monotonic() - reports_at_half[0] < 10
    assert model_files() == []


def test_a_password_goes_to_the_mirror_alone_and_is_never_shown(hub, monkeypatch, caplog):
    caplog.set_level("INFO", "segmenter")
    monkeypatch.setenv(mirror.MIRROR_VARIABLE, hub.address.replace("://", "://ann:se@cret%2F@") + "/")
    with Hub() as storage:
        hub.redirect, storage.status = storage.address + FILE_PATH, 403
        assert "cret" not in refusal()
        storage.status = 200
        assert weights.download()
    assert hub.address in caplog.text and "cret" not in caplog.text
    assert hub.headers[0]["Authorization"] == "Basic " + base64.b64encode(b"ann:se@cret/").decode()
    assert [headers["Authorization"] for headers in storage.headers] == [None, None]


@pytest.mark.parametrize("form", ["ann:secret@{}", "http://ann:secret/x@{}", "http://ann:secret#@{}", "{}"])
def test_a_malformed_mirror_is_not_quoted(hub, monkeypatch, form):
    monkeypatch.setenv(mirror.MIRROR_VARIABLE, form.format(hub.address.removeprefix("http://")))
    with pytest.raises(SegmenterError, match="HF_ENDPOINT is not an address") as caught:
        weights.download()
    assert "secret" not in str(caught.value) and not hub.requests


@pytest.mark.parametrize("content", [DAMAGED, STAND_IN[:100]], ids=["changed", "short"])
def test_a_damaged_file_is_replaced_in_the_cache_but_not_in_a_chosen_folder(hub, monkeypatch, tmp_path, content):
    put(content)
    assert weights.checked_content() == STAND_IN
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path))
    put(content)
    for work in (weights.checked_content, weights.download):
        assert f"{weights.path()} is damaged, or another model. Delete it" in refusal(work)
    assert (weights.path().read_bytes(), len(hub.requests)) == (content, 1)


def test_a_chosen_folder_is_filled_only_on_request(hub, monkeypatch, tmp_path):
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path / "models"))
    assert "does not exist" in refusal(weights.ensure)
    assert not hub.requests and not (tmp_path / "models").exists()
    assert weights.download()
    assert weights.ensure() == tmp_path / "models" / weights.FILE_NAME


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk(hub, monkeypatch):
    real_open = Path.open

    def open_on_a_full_disk(path, *arguments):
        if path.suffix == ".partial":
            path.touch()
            path = Path("/dev/full")
        return real_open(path, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_on_a_full_disk)
        assert "No space left on device. Make room for 88 MB" in refusal()
    assert model_files() == []


def test_a_read_only_folder_cannot_be_filled_but_can_be_used(hub, monkeypatch):
    """The fault is simulated, since permissions do not bind root."""
    real_open = Path.open

    def open_read_only(path, mode="r", *arguments, **options):
        if "r" not in mode:
            raise OSError(errno.EROFS, "Read-only file system")
        return real_open(path, mode, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_read_only)
        assert f"{weights.path().parent}: Read-only file system. Make that a folder" in refusal()
    assert (hub.requests, model_files()) == ([], [])
    put(STAND_IN)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_read_only)
        assert (weights.download(), weights.checked_content()) == (False, STAND_IN)


def test_a_file_named_in_place_of_its_folder(hub, monkeypatch, photo_file):
    monkeypatch.setenv(weights.FOLDER_VARIABLE, str(photo_file))
    assert "name the folder that holds it" in refusal(weights.ensure)
    assert f"Cannot save the model in {photo_file}" in refusal()


def test_the_wait_for_another_download_can_be_cancelled(hub):
    weights.path().parent.mkdir(parents=True)
    with (
        locks.locked(weights.path().with_name(".lock"), ""),
        pytest.raises(Cancelled),
        watched_by(lambda _, message: "Waiting" in message and give_up()),
    ):
        weights.download()
    assert not hub.requests


def test_without_locks_another_download_is_left_alone(hub, monkeypatch):
    def no_locks(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_try_lock", no_locks)
    weights.path().parent.mkdir(parents=True)
    other = weights.path().with_name(weights._PARTIAL_NAME.format("other"))
    other.touch()
    assert weights.download() and other.exists()
