"""The decorators behind every compiled loop.

Kernels are serial, release the GIL and never allocate: their callers hand them every buffer. They compile on first
use into a folder named after their source and all that it imports, because numba's own check misses an edit to a
helper in another file.
"""

import functools
import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from segmenter.runtime.progress import notices

_PACKAGE = Path(__file__).parents[1]
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_config_lock = threading.Lock()


@functools.cache
def cache_folder() -> Path | None:
    """Return the first private, writable place for compiled code, or None if there is none."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    default = "~/Library/Caches" if sys.platform == "darwin" else os.environ.get("LOCALAPPDATA", "~/.cache")
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default)
    for place in (lambda: Path(home, "segmenter"), lambda: Path(tempfile.gettempdir(), f"segmenter-{user}")):
        try:
            folder = place()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if folder.lstat().st_uid == user:  # Loading another user's cache would run their code.
                return folder
        except OSError:
            continue
    return None


@functools.cache
def _fingerprint(module: str) -> str:
    path = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = re.findall(rb"^from (segmenter\.[\w.]+) import", source, re.MULTILINE)
    return hashlib.sha256(source + "".join(_fingerprint(name.decode()) for name in imported).encode()).hexdigest()[:16]


def _quick_to_load(dispatcher: Any) -> Any:
    """Before it loads cached code, numba imports its whole compiler and SciPy's linear algebra, which takes longer
    than segmenting a photograph. Kernels that never allocate need none of that, so that step is skipped."""
    cache = getattr(dispatcher, "_cache", None)
    if cache is not None and hasattr(cache, "_load_overload"):
        usual = cache.load_overload

        def load(signature: Any, context: Any) -> Any:
            try:
                return cache._load_overload(signature, context)
            except OSError:
                return usual(signature, context)

        cache.load_overload = load
    return dispatcher


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a loop that Python calls. Under fastmath, infinities and NaNs must not reach it."""
    folder = cache_folder()
    if folder is None:
        return numba.njit(**_OPTIONS)(function)
    with _config_lock:
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder / _fingerprint(function.__module__))
        try:
            return _quick_to_load(numba.njit(cache=True, **_OPTIONS)(function))
        finally:
            numba.config.CACHE_DIR = before


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("segmenter."):
            self.said = True
            notices.info("Compiling for this computer. This takes up to a minute, on first use only.")

    def on_end(self, ended: Any) -> None:
        """Only the start is news."""


event.register("numba:compile", _CompileNotice())
