"""The decorators behind every compiled loop.

Kernels are serial, release the GIL and never allocate: their callers hand them every buffer. They compile on first
use, and `code_cache` keeps the result. Where `numba_hooks` fail their trial, numba's public way takes their place.
"""

import contextlib
import functools
import os
import platform
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.extending import typeof_impl

from segmenter.runtime.code_cache import cache_folder, digest, fingerprint
from segmenter.runtime.numba_hooks import (
    INLINE_OPTIONS,
    Trial,
    keep_in,
    passes,
    private_helper,
    private_kernel,
    try_hooks,
    try_inlining,
    try_lean,
)
from segmenter.runtime.progress import notices
from segmenter.runtime.spare_cores import on_compiling

_PUBLIC_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_SWITCHES = ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT", "DISABLE_JIT")
"""numba's settings that change compiled code, or the outcome of a trial."""
_CACHE_VARIABLE = "NUMBA_CACHE_DIR"
_config_lock = threading.Lock()


def _target() -> str:
    """Name all that compiled code depends on beside its source, so that computers may share a home folder."""
    try:
        features = llvmlite.binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    processor = llvmlite.binding.get_host_cpu_name(), features
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    switches = [str(getattr(numba.config, name, os.environ.get(f"NUMBA_{name}"))) for name in _SWITCHES]
    return f"{platform.machine()}-{digest(sys.platform, processor, versions, switches)}"


@functools.cache
def code_folder() -> Path | None:
    """Return where compiled code is kept, if anywhere."""
    return cache_folder(_target())


@functools.cache
def _works(trial: Trial) -> bool:
    return passes(trial, code_folder())


@contextlib.contextmanager
def _by_setting(folder: Path) -> Iterator[None]:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before


@contextlib.contextmanager
def _by_variable(folder: Path) -> Iterator[None]:
    """This is the second choice, because reloading undoes what the calling program has set in `numba.config`."""
    before = os.environ.get(_CACHE_VARIABLE)
    os.environ[_CACHE_VARIABLE] = str(folder)
    try:
        numba.config.reload_config()
        yield
    finally:
        if before is None:
            del os.environ[_CACHE_VARIABLE]
        else:
            os.environ[_CACHE_VARIABLE] = before
        numba.config.reload_config()


def _public_kernel(function: Callable[..., Any], folder: Path | None) -> Any:
    """Use numba's own cache only in a folder for this source: its own check misses an edit in another file."""
    if folder:
        own = folder / fingerprint(function.__module__)
        for cache_in in (_by_setting, _by_variable):
            with contextlib.suppress(Exception), _config_lock, cache_in(own):
                compiled = numba.njit(cache=True, **_PUBLIC_OPTIONS)(function)
                if Path(compiled.stats.cache_path).is_relative_to(own):
                    return compiled
    return numba.njit(**_PUBLIC_OPTIONS)(function)


class Helper:
    """A function that only kernels call. numba hears of it only when one of them is compiled."""

    is_inlined = True

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        functools.update_wrapper(self, function)  # type: ignore[arg-type]

    @functools.cached_property
    def callee(self) -> Any:
        """What a kernel's call of it means."""
        options = _PUBLIC_OPTIONS | (INLINE_OPTIONS if self.is_inlined and _works(try_inlining) else {})
        if not _works(try_hooks):
            return numba.njit(**options)(self.py_func)
        return private_helper(self.py_func, options, is_lean=_works(try_lean))


class Kernel(Helper):
    """A loop that Python calls. Another kernel may call it too, and then has a copy of its own."""

    is_inlined = False

    @functools.cached_property
    def dispatcher(self) -> Any:
        folder = code_folder()
        if not _works(try_hooks):
            return _public_kernel(self.py_func, folder)
        compiled = private_kernel(self.py_func, _PUBLIC_OPTIONS, is_lean=_works(try_lean))
        if folder:
            keep_in(folder, compiled)
        return compiled

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


@typeof_impl.register(Helper)
def _type_of(function: Helper, _context: Any) -> Any:
    return numba.typeof(function.callee)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a loop that Python calls. Under fastmath, infinities and NaNs must not reach it."""
    return Kernel(function)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call, and inline it there."""
    return Helper(function)


def _announce_compiling() -> None:
    from numba.core import event

    class Notice(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            with contextlib.suppress(AttributeError, LookupError, TypeError):  # Raising would stop the compilation.
                if not self.said and started.data["dispatcher"].py_func.__module__.startswith("segmenter."):
                    self.said = True
                    notices.info("Compiling for this computer. This takes some seconds, on first use only.")
                    while on_compiling:
                        on_compiling.pop()()

        def on_end(self, ended: Any) -> None:
            """Only the start is news."""

    event.register("numba:compile", Notice())


with contextlib.suppress(Exception):  # If numba's events change, only the notice is lost.
    _announce_compiling()
