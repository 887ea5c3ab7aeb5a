"""Compiled code between processes. Each run filters a tiny map, which compiles one kernel."""

import os
import shutil
import subprocess
import sys

import pytest

from segmenter.runtime import code_cache

POSIX = pytest.mark.skipif(os.name == "nt", reason="needs owners, modes and limits")
PROGRAM = """
import logging, numpy
logging.basicConfig(level="INFO")
{prelude}
from segmenter.labels.components import relabel
assert relabel(numpy.int32([[0, 1]]), numpy.int32([5, 7])).tolist() == [[5, 7]]
"""


def compiles(folder, prelude="", **environment):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "TMPDIR": str(folder)} | environment
    program = PROGRAM.format(prelude=prelude)
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stderr.count("Compiling")


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cache")
    assert compiles(folder) == 1
    return folder


@pytest.fixture
def warm(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "warm")


def test_a_damaged_cache_costs_one_compilation(warm):
    for path in files(warm):
        path.write_bytes(b"")
    assert [compiles(warm), compiles(warm)] == [1, 0]


def test_any_damage_to_an_entry_is_seen(tmp_path):
    path = tmp_path / "entry"
    code_cache.write_entry(path, b"machine code")
    whole = path.read_bytes()
    assert code_cache.read_entry(path) == b"machine code"
    assert code_cache.read_entry(path.rename(tmp_path / "another")) is None
    for place in range(len(whole)):
        for content in (whole[:place], whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]):
            path.write_bytes(content)
            assert code_cache.read_entry(path) is None


@POSIX
def test_a_full_disk_costs_only_time(tmp_path):
    assert compiles(tmp_path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))") == 1
    assert files(tmp_path) == []


def test_each_processor_has_a_folder_of_its_own(warm):
    assert compiles(warm, NUMBA_CPU_NAME="generic") == 1
    assert len({path.parent for path in files(warm)}) == 2


@POSIX
@pytest.mark.parametrize("shared", ["segmenter", "segmenter/target"])
@pytest.mark.parametrize("mode", [0o777, 0o770, 0o1777])
def test_a_folder_that_others_can_write_is_refused(tmp_path, monkeypatch, caplog, shared, mode):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    caplog.set_level("INFO", "segmenter")
    assert code_cache.cache_folder("target") == tmp_path / "segmenter" / "target"
    (tmp_path / shared).chmod(mode)
    assert code_cache.cache_folder("target") == tmp_path / f"segmenter-{os.getuid()}" / "target"
    assert "Others can write" in caplog.text


def test_a_hook_that_fails_falls_back_from_the_next_run(warm):
    changed = "from numba.core.compiler import CompileResult; CompileResult._rebuild = lambda: None"
    assert [compiles(warm, changed), compiles(warm)] == [1, 1]
    assert list(warm.rglob("*.nbi"))
