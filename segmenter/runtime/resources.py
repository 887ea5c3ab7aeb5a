"""The cores and the memory that this process may use, within a container's quotas."""

import contextlib
import functools
import gc
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path

CONTROL_GROUPS = Path("/sys/fs/cgroup")
PROCESS_FILES = Path("/proc")
USABLE_SHARE = 0.8
"""Of the memory that is free."""
ASSUMED_MEMORY = 16e9
"""In bytes, where the system does not say."""
OBJECTS_BETWEEN_COLLECTIONS, BRIEF_PROCESS_FACTOR = 20_000, 10
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
"""In versions 2 and 1 of Linux's control groups: the limit, the use, and the part of that which is only cached."""


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def _number(text: str, key: str = "") -> int | None:
    """Return the number that starts a line, or follows `key` there. Neither "max" nor -1 is one."""
    match = re.search(rf"^{key}:?[ \t]*(\d+)", text, re.MULTILINE)
    return int(match[1]) if match else None


def _groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's control group and of all above it, since each may set a limit."""
    yield from (CONTROL_GROUPS, CONTROL_GROUPS / controller)
    for controllers, path in re.findall(r"^\d+:([^:]*):/(.*)", _text(PROCESS_FILES / "self/cgroup"), re.MULTILINE):
        if not controllers or controller in controllers.split(","):
            yield from (CONTROL_GROUPS / controllers / group for group in (Path(path), *Path(path).parents))


def _core_quotas() -> Iterator[int]:
    for group in _groups("cpu"):
        words = _text(group / "cpu.max") or f"{_text(group / 'cpu.cfs_quota_us')} {_text(group / 'cpu.cfs_period_us')}"
        with contextlib.suppress(ValueError, ZeroDivisionError):
            quota, period = map(int, words.split())
            if quota > 0:
                yield math.ceil(quota / period)


def _memory_left_in_groups() -> Iterator[int]:
    for group in _groups("memory"):
        for limit_file, use_file, cached_key in _MEMORY_FILES:
            limit = _number(_text(group / limit_file))
            if limit is not None:
                used = _number(_text(group / use_file)) or 0
                cached = _number(_text(group / "memory.stat"), cached_key) or 0
                yield max(0, limit - used + cached)


@functools.cache
def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_core_quotas()])


def free_memory() -> float:
    """Return the bytes that workers may use: most of what Linux has free, or elsewhere half of all."""
    kilobytes = _number(_text(PROCESS_FILES / "meminfo"), "MemAvailable")
    if kilobytes is not None:
        return USABLE_SHARE * min([1024 * kilobytes, *_memory_left_in_groups()])
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2
    except (AttributeError, ValueError, OSError):
        return ASSUMED_MEMORY / 2


def collect_garbage_seldom(is_brief: bool = False) -> None:
    """For a process of our own. Importing and compiling make many lasting objects, which would be searched often."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS * (BRIEF_PROCESS_FACTOR if is_brief else 1))
