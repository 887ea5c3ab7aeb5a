"""Every use of numba's private parts, and trials that say whether this numba still has them.

A name may stay while its arguments or its effect change, so a trial does the real thing with a tiny kernel.
"""

# ruff: noqa: SLF001

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from segmenter.runtime.code_cache import digest, fingerprint, read_entry, write_entry

_KERNEL_OPTIONS = {"no_cfunc_wrapper": True, "_nrt": False}
"""Without numba's runtime there is no counting of references, and cached code loads without its compiler."""
_HELPER_OPTIONS = _KERNEL_OPTIONS | {"no_cpython_wrapper": True}
INLINE_OPTIONS = {"forceinline": True}
_RUNTIME_PREFIX = "@NRT_"
"""How calls into numba's runtime look in LLVM's text."""
_PASSED, _FAILED = b"passed", b"failed"
Trial = Callable[[], bool]


def _own_fingerprint() -> str:
    return fingerprint(__name__) + fingerprint("segmenter.runtime.lean_compiler")


def private_kernel(function: Callable[..., Any], options: dict[str, Any], is_lean: bool) -> Any:
    if is_lean:
        from segmenter.runtime.lean_compiler import KernelCompiler

        options = options | {"pipeline_class": KernelCompiler}
    return numba.njit(**options, **_KERNEL_OPTIONS)(function)


def private_helper(function: Callable[..., Any], options: dict[str, Any], is_lean: bool) -> Any:
    if not is_lean:
        return numba.njit(**options, **_HELPER_OPTIONS)(function)
    from segmenter.runtime.lean_compiler import HelperCompiler, for_any_constant

    compiled = numba.njit(**options, **_HELPER_OPTIONS, pipeline_class=HelperCompiler)(function)
    for_any_constant(compiled)
    return compiled


def _reduced(compiled: Any) -> bytes | None:
    from numba.core.serialize import dumps

    # Dynamic globals are addresses in this process.
    return None if compiled.library.has_dynamic_globals else dumps(compiled._reduce())


def _rebuilt(content: bytes, context: Any) -> Any:
    from numba.core.compiler import CompileResult

    try:
        return CompileResult._rebuild(context, *pickle.loads(content))
    except Exception:
        # numba's own cache always takes this slow step. A trial cannot tell if it is needed, since compiling takes it.
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(content))


class _Cache:
    """Stands in for a kernel's own cache.

    Before that one loads anything it imports the whole compiler and SciPy's linear algebra, which takes longer than
    segmenting a photograph.
    """

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._function = function
        self.cache_path = folder

    def _path(self, signature: Any) -> Path:
        key = digest(fingerprint(self._function.__module__), _own_fingerprint(), str(signature))
        return self.cache_path / f"{self._function.__name__}-{key}.nbc"

    def _read(self, signature: Any) -> bytes | None:
        return read_entry(self._path(signature))

    def _write(self, signature: Any, content: bytes) -> None:
        write_entry(self._path(signature), content)

    def _give_up(self) -> None:
        """A real kernel has failed where the trial passed, so later runs use numba's own cache."""
        write_entry(_verdict_path(try_hooks, self.cache_path), _FAILED)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            content = self._read(signature)
            return _rebuilt(content, context) if content else None
        except Exception:
            self._give_up()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            if content := _reduced(compiled):
                self._write(signature, content)
        except Exception:
            self._give_up()


class _TrialCache(_Cache):
    """Holds one entry in memory, so that a full disk cannot fail a trial."""

    content: bytes | None = None

    def _read(self, signature: Any) -> bytes | None:
        return self.content

    def _write(self, signature: Any, content: bytes) -> None:
        self.content = content

    def _give_up(self) -> None:
        """The trial sees that nothing was loaded."""


def keep_in(folder: Path, compiled: Any) -> None:
    """Have a kernel keep its code in this folder."""
    compiled._cache = _Cache(compiled.py_func, folder)


def _doubled(value: int) -> int:
    return 2 * value


def _doubles(compiled: Any) -> bool:
    values = np.array([21])
    compiled(values)
    return bool(values[0] == _doubled(21))


def try_hooks(is_lean: bool = False) -> bool:
    """Compile a kernel with a helper, store it, and run a second one from what was stored."""
    doubled = private_helper(_doubled, {}, is_lean)

    def double(values: Any) -> None:
        values[0] = doubled(values[0])

    first, second = (private_kernel(double, {}, is_lean) for _ in range(2))
    first._cache = second._cache = _TrialCache(double, Path())
    if not _doubles(first):
        return False
    # A later process would crash on such a call, having loaded the code without the runtime.
    if _RUNTIME_PREFIX in first.inspect_llvm(first.signatures[0]):
        return False
    return _doubles(second) and not second.stats.cache_misses


def try_lean() -> bool:
    return try_hooks(is_lean=True)


def try_inlining() -> bool:
    return bool(numba.njit(**INLINE_OPTIONS)(_doubled)(21) == _doubled(21))


def _verdict_path(trial: Trial, folder: Path) -> Path:
    return folder / f"{trial.__name__}-{_own_fingerprint()}"


def passes(trial: Trial, folder: Path | None) -> bool:
    """`folder` is for one version of numba. It keeps the verdict, so that only a run that compiles anyway pays."""
    verdict = read_entry(_verdict_path(trial, folder)) if folder else None
    if verdict is None:
        try:
            verdict = _PASSED if trial() else _FAILED
        except Exception:
            verdict = _FAILED
        if folder:
            write_entry(_verdict_path(trial, folder), verdict)
    return verdict == _PASSED
