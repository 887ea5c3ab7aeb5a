"""`segmenter download`, and the first use of deep features, against a mock hub."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import _environment
import pytest
import typer

from segmenter.cli import app
from segmenter.features.deep import encoder, weights
from tests.support.hub import FILE_PATH, STAND_IN, command_with_stand_in, model_files
from tests.support.project import ROOT, run_command

POSIX = pytest.mark.skipif(os.name == "nt", reason="needs signals and terminals")
SECONDS = 60


def start(command, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    heed_interrupts = None if os.name == "nt" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, preexec_fn=heed_interrupts, **(streams | options))


def start_stalled(hub, command, **options):
    hub.stalls = True
    process = start(command, **options)
    assert hub.halfway.wait(SECONDS)
    return process


def test_download_prints_the_path_or_one_error(cli, hub):
    hub.status = 500
    failed = cli("download")
    notice, error = failed.stderr.splitlines()
    assert (failed.exit_code, failed.stdout) == (1, "")
    assert notice.startswith("Downloading the model (88 MB)") and error.startswith("Error: Cannot download")
    hub.status = 200
    for words in ("is ready", "already here"):
        done = cli("download")
        assert (done.exit_code, done.stdout) == (0, f"{weights.path()}\n")
        assert words in done.stderr


def test_only_commands_that_can_use_deep_features_have_the_flag():
    commands = typer.main.get_command(app).commands
    having = [name for name, one in commands.items() if any("--features" in flag.opts for flag in one.params)]
    assert having == ["segment", "cutout", "teach", "batch"]


@POSIX
@pytest.mark.parametrize("name", ["download", "segment", "batch"])
def test_a_terminal_shows_a_bar_and_an_interrupt_leaves_nothing(hub, name, photo_file, tmp_path):
    deep = ("-o", tmp_path / "out", "--features", "deep")
    arguments = {"download": (), "segment": (photo_file, *deep), "batch": (tmp_path, *deep)}[name]
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = start_stalled(hub, command_with_stand_in(name, *arguments), stderr=terminal, env=environment)
    os.close(terminal)
    shown = b""
    with open(screen, "rb", buffering=0) as reader:
        while b"Downloading the model: 1 of" not in shown:  # The download's own timeout bounds this.
            shown += reader.read(4096) or pytest.fail(f"No bar was shown: {shown}")
        process.send_signal(signal.SIGINT)
        with contextlib.suppress(OSError):  # Linux's way to say that the terminal has closed.
            while more := reader.read(4096):
                shown += more
    assert (process.communicate(timeout=SECONDS)[0], process.returncode) == ("", 130)
    assert {"download": b"50%", "segment": b"36%", "batch": b"0%"}[name] in shown
    assert b"Interrupted." in shown and b"Traceback" not in shown
    assert model_files() == []


def test_two_processes_download_once(hub):
    first = start_stalled(hub, command_with_stand_in("download"))
    second = start(command_with_stand_in("download"))
    assert second.stderr.readline().startswith("Waiting for another program")
    hub.resume.set()
    assert [one.communicate(timeout=SECONDS)[0] for one in (first, second)] == [f"{weights.path()}\n"] * 2
    assert (hub.requests, model_files()) == ([FILE_PATH], [weights.FILE_NAME])


def test_a_killed_download_is_cleared_up_by_the_next(hub):
    process = start_stalled(hub, command_with_stand_in("download"))
    process.kill()
    process.communicate(timeout=SECONDS)
    assert len(model_files()) == 1 and not weights.is_present()
    hub.resume.set()
    assert weights.checked_content() == STAND_IN
    assert model_files() == [weights.FILE_NAME]


def test_the_first_deep_run_downloads_and_leaves_no_telemetry(full_hub, photo_file, tmp_path, monkeypatch):
    monkeypatch.delenv("ORT_DISABLE_TELEMETRY", raising=False)  # An earlier test may have left it set.
    monkeypatch.delenv("CI", raising=False)  # ONNX Runtime keeps quiet by itself on build machines.
    (home := tmp_path / "home").mkdir()
    arguments = ("segment", photo_file, "-o", tmp_path / "out", "--features", "deep")
    first, second = (run_command(*arguments, HOME=str(home)) for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr
    assert "Downloading the model (88 MB)" in first.stderr and "Downloading" not in second.stderr
    assert full_hub.requests == [FILE_PATH]
    assert json.loads((tmp_path / "out" / "photo.json").read_text())["settings"]["features"] == "deep"
    assert (os.listdir(home), os.listdir(os.environ["XDG_CACHE_HOME"])) == ([], ["segmenter"])


@pytest.mark.parametrize("chosen", [False, True], ids=["cache", "chosen folder"])
def test_damage_is_noticed_though_the_graph_is_cached(cli, full_hub, photo_file, tmp_path, monkeypatch, chosen):
    if chosen:
        monkeypatch.setenv(weights.FOLDER_VARIABLE, str(tmp_path / "models"))
    arguments = ("segment", photo_file, "-o", tmp_path / "out", "--features", "deep")
    assert cli("download").exit_code == cli(*arguments).exit_code == 0
    with weights.path().open("r+b") as file:
        file.write(b"damage")
    encoder._sessions.clear()
    done = cli(*arguments)
    if chosen:
        assert (done.exit_code, done.stderr.count("\n"), len(full_hub.requests)) == (1, 1, 1)
        assert "is damaged" in done.stderr
    else:
        assert (done.exit_code, len(full_hub.requests)) == (0, 2)
        assert weights.path().read_bytes() == full_hub.content


def test_a_run_that_must_fail_downloads_nothing(cli, hub, photo_file, tmp_path):
    for arguments, status in (
        ((tmp_path / "missing.png", "-o", tmp_path / "out"), 1),
        ((photo_file, "-o", photo_file / "out"), 1),
        ((photo_file, "-o", tmp_path / "out", "--style", "poster"), 2),
    ):
        assert cli("segment", *arguments, "--features", "deep").exit_code == status
    assert not hub.requests


def test_the_set_up_carries_on_without_the_model(hub, monkeypatch, capfd):
    hub.status = 503
    monkeypatch.setattr(_environment, "PYTHON", sys.executable)
    _environment.download_model()
    assert "Carrying on without the model" in capfd.readouterr().err
    assert hub.requests == [FILE_PATH]


@POSIX
def test_an_interrupt_skips_the_download_and_not_the_set_up(hub):
    program = "import sys, _environment as set_up; set_up.PYTHON = sys.executable; set_up.download_model()"
    process = start_stalled(hub, [sys.executable, "-c", program], cwd=ROOT / "scripts", start_new_session=True)
    os.killpg(process.pid, signal.SIGINT)
    assert "Carrying on without the model" in process.communicate(timeout=SECONDS)[1]
    assert (process.returncode, model_files()) == (0, [])
