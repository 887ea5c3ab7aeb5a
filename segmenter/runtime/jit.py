"""The decorators behind every compiled loop.

Kernels are serial, release the GIL and never allocate: their callers hand them every buffer. They compile on first
use, and `code_cache` keeps the result. Every use of numba's private parts is in this file, with a public way beside it.
"""

# ruff: noqa: SLF001

import functools
import pickle
import platform
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core import event

from segmenter.runtime.code_cache import cache_folder, digest, fingerprint, read_entry, write_entry
from segmenter.runtime.progress import notices

_PUBLIC_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_PRIVATE_OPTIONS = {"no_cfunc_wrapper": True, "_nrt": False}
"""Without numba's runtime there is no counting of references, and cached code loads without its compiler."""
_HOOKS_FAILED = "use-numbas-cache"
"""A file of this name says that an earlier run found this numba's private hooks changed."""
_config_lock = threading.Lock()


def _target() -> str:
    """Name all that compiled code depends on beside its source, so that computers may share a home folder."""
    try:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    processor = llvmlite.binding.get_host_cpu_name(), features
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    switches = [str(getattr(numba.config, name, None)) for name in ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT")]
    return f"{platform.machine()}-{digest(sys.platform, processor, versions, switches)}"


@functools.cache
def code_folder() -> Path | None:
    """Return where compiled code is kept, if anywhere."""
    return cache_folder(_target())


@functools.cache
def _has_hooks() -> bool:
    try:
        from numba.core.compiler import CompileResult
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    hooks = [(CompileResult, "_reduce"), (CompileResult, "_rebuild"), (numba.njit(lambda: 0), "_cache")]
    hooks += [(CPUTargetOptions, name) for name in (*_PRIVATE_OPTIONS, "no_cpython_wrapper")]
    folder = code_folder()
    return all(hasattr(*hook) for hook in hooks) and not (folder and (folder / _HOOKS_FAILED).exists())


class _Cache:
    """Stands in for a kernel's own cache.

    Before that one loads anything it imports the whole compiler and SciPy's linear algebra, which takes longer than
    segmenting a photograph.
    """

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function = function
        self.cache_path = folder

    def _path(self, signature: Any) -> Path:
        key = digest(fingerprint(self._function.__module__), str(signature))
        return self.cache_path / f"{self._function.__name__}-{key}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        from numba.core.compiler import CompileResult

        content = read_entry(self._path(signature))
        try:
            return CompileResult._rebuild(context, *pickle.loads(content)) if content else None
        except Exception:
            write_entry(self.cache_path / _HOOKS_FAILED, b"")
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            from numba.core.serialize import dumps

            if not compiled.library.has_dynamic_globals:  # Such code holds addresses of this process.
                write_entry(self._path(signature), dumps(compiled._reduce()))
        except Exception:
            write_entry(self.cache_path / _HOOKS_FAILED, b"")


def _public_kernel(function: Callable[..., Any], folder: Path | None) -> Any:
    """Use numba's own cache, in a folder for this source: its own check misses an edit in another file."""
    if folder is None:
        return numba.njit(**_PUBLIC_OPTIONS)(function)
    with _config_lock:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder / fingerprint(function.__module__))
        try:
            return numba.njit(cache=True, **_PUBLIC_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = before


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a loop that Python calls. Under fastmath, infinities and NaNs must not reach it."""
    folder = code_folder()
    if not _has_hooks():
        return _public_kernel(function, folder)
    compiled = numba.njit(**_PUBLIC_OPTIONS, **_PRIVATE_OPTIONS)(function)
    if folder:
        compiled._cache = _Cache(function, folder)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    private = _PRIVATE_OPTIONS | {"no_cpython_wrapper": True} if _has_hooks() else {}
    return numba.njit(forceinline=True, **_PUBLIC_OPTIONS, **private)(function)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("segmenter."):
            self.said = True
            notices.info("Compiling for this computer. This takes up to a minute, on first use only.")

    def on_end(self, ended: Any) -> None:
        """Only the start is news."""


event.register("numba:compile", _CompileNotice())
