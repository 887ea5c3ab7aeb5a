"""Each private part of numba that kernels lean on is changed in turn. They must still be right, and still be cached."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support.project import ROOT


def renamed(name):
    return name, rf"\b{name}\b", f"{name}2"


def replaced(text, replacement):
    return text, re.escape(text), replacement


OWN, NUMBAS = "Segmenter's cache", "numba's cache"
# A trial stops at its first failure, so each case has one change that fails it. Others that it cannot hide ride along.
CHANGES = {
    "the context's helpers, the settings and the events' data are renamed": (
        OWN,
        [
            renamed("make_array"),
            renamed("get_value_type"),
            renamed("BOUNDSCHECK"),
            replaced("dispatcher=self,", "function=self,"),
        ],
    ),
    "loading needs a refreshed context, and forceinline and the compile event are renamed": (
        OWN,
        [
            ("def _rebuild", r"(\n +)(if reload_init:)", r"\1target_context.refreshed\1\2"),
            ("def refresh", r"(\n    )def refresh\(self\):", r"\g<0>\1    self.refreshed = True"),
            renamed("forceinline"),
            renamed("numba:compile"),
        ],
    ),
    "CompileResult and the events' Listener are renamed": (NUMBAS, [renamed("CompileResult"), renamed("Listener")]),
    "_reduce and the setting of the cache's folder are renamed": (NUMBAS, [renamed("_reduce"), renamed("CACHE_DIR")]),
    "_rebuild takes another argument": (
        NUMBAS,
        [
            replaced("def _rebuild(cls, target_context,", "def _rebuild(cls, flags, target_context,"),
            replaced("._rebuild(target_context,", "._rebuild(None, target_context,"),
        ],
    ),
    "dumps is renamed": (NUMBAS, [("dumps", r"(serialize\.|serialize import |def |= |return )dumps\b", r"\1dumps2")]),
    "has_dynamic_globals is renamed": (NUMBAS, [renamed("has_dynamic_globals")]),
    "a dispatcher's _cache is renamed": (NUMBAS, [("class Dispatcher(", r"self\._cache\b", "self._store")]),
    "load_overload takes another argument": (
        NUMBAS,
        [
            replaced("def load_overload(self, sig,", "def load_overload(self, flags, sig,"),
            replaced("._cache.load_overload(sig,", "._cache.load_overload(None, sig,"),
        ],
    ),
    "save_overload is renamed": (NUMBAS, [renamed("save_overload")]),
    "_nrt is renamed": (NUMBAS, [replaced('"_nrt",', '"runtime",'), replaced("_nrt = _mapping", "runtime = _mapping")]),
    "_nrt has no effect": (NUMBAS, [replaced('_mapping("nrt")', '_mapping("nrt", lambda _: True)')]),
    "the library's class is renamed": (OWN, [renamed("JITCodeLibrary")]),
    "the pipeline's builder is renamed": (OWN, [renamed("DefaultPassBuilder")]),
    "the pass builder and the calls' templates are renamed": (
        OWN,
        [renamed("_pass_builder"), renamed("get_call_template")],
    ),
    "the module for linking is renamed": (OWN, [renamed("_get_module_for_linking")]),
    "the library's last steps are renamed": (
        OWN,
        [renamed("_finalize_final_module"), renamed("_optimize_functions")],
    ),
    "the environment has another name": (OWN, [renamed("NumbaEnv"), renamed("_ZN08NumbaEnv")]),
    "no_cfunc_wrapper is renamed": (NUMBAS, [renamed("no_cfunc_wrapper")]),
    "no_cpython_wrapper is renamed": (NUMBAS, [renamed("no_cpython_wrapper")]),
}


def run(edits, folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": str(ROOT)}
    program = [sys.executable, Path(__file__).with_name("changed_numba.py"), json.dumps(edits)]
    done = subprocess.run(program, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("change", CHANGES)
def test_a_kernel_is_right_and_compiles_once(tmp_path, change):
    expected_cache, edits = CHANGES[change]
    cold, warm = run(edits, tmp_path), run(edits, tmp_path)
    assert not cold["missed"], "numba's source is no longer as this test expects"
    assert cold["found"] == warm["found"] == [0b1101, np.float32(1.5).view(np.int32)]
    assert "measure" in cold["compiled"]
    assert warm["compiled"] == []
    assert (NUMBAS if list((tmp_path / "segmenter").rglob("*.nbi")) else OWN) == expected_cache
