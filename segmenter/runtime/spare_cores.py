"""Compile on the spare cores. numba works on one, so that takes other processes, which share code by the cache."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence

from segmenter.runtime.processes import child_environment
from segmenter.runtime.threads import thread_count

JOBS = "regions", "palette", "cutout", "shapes", "tones", "classes", "deep", "poster", "flatten", "other"
"""Those of `kernel_list`, in the order in which people are likely to want them."""
MOST_PROCESSES = 3
"""Each takes some seconds to start, and 300 MB."""
NICENESS = 15
QUICK_ERRORS = {"NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING": "1"}
"""numba finds types by trial and error, and would spend a twentieth of its time on colouring those errors."""
on_compiling: list[Callable[[], None]] = []
"""`jit` calls each of these when this process first compiles a kernel."""


def _start(jobs: Sequence[str], share: float) -> "subprocess.Popen[bytes]":
    environment = child_environment() | QUICK_ERRORS
    command = [sys.executable, "-P", "-m", "segmenter.warmup", "--back-from", str(share), *jobs]
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere, env=environment)


@contextlib.contextmanager
def compiling(jobs: Sequence[str] = (), *, when_idle: bool = False) -> Iterator[None]:
    """Compile these jobs' kernels, or all, until the block ends. What is done by then is kept.

    The processes go backwards through each job's list, and so meet the caller, which needs it from its start.
    With `when_idle` they give way to all other work, and one runs even if there is no spare core.
    """
    count = min(max(thread_count() - 1, when_idle), MOST_PROCESSES)
    processes = []
    try:
        with contextlib.suppress(OSError):  # The caller then compiles it all.
            for number in range(1, count + 1):
                processes.append(_start(jobs, (number + 1) / (count + 1)))
                if when_idle and sys.platform != "win32":
                    os.setpriority(os.PRIO_PROCESS, processes[-1].pid, NICENESS)
        yield
    finally:
        for process in processes:
            process.kill()
            process.wait()


@contextlib.contextmanager
def compiling_if_needed(jobs: Sequence[str]) -> Iterator[None]:
    """As `compiling`, but only from the moment at which this process has to compile a kernel itself."""
    with contextlib.ExitStack() as stack:
        if jobs:
            on_compiling.append(lambda: stack.enter_context(compiling(jobs)))
        try:
            yield
        finally:
            on_compiling.clear()
