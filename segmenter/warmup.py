"""Compile kernels ahead of their first use. `python -m segmenter.warmup` compiles them all, on every core."""

import argparse
import contextlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from segmenter.runtime import spare_cores
from segmenter.runtime.code_cache import digest, read_entry, write_entry
from segmenter.runtime.jit import code_folder
from segmenter.runtime.kernel_list import PATH, Row, read_rows
from segmenter.runtime.resources import collect_garbage_seldom


def _compile(rows: Iterable[Row]) -> None:
    for row in rows:
        with contextlib.suppress(Exception):  # The row is out of date. A true fault shows when the kernel is used.
            row.compile()


def _backwards(rows: Sequence[Row], share: float) -> list[Row]:
    """Start from that share of the list, and go round."""
    start = round(share * len(rows))
    return [*reversed(rows[:start]), *reversed(rows[start:])]


def compile_all() -> None:
    with spare_cores.compiling():
        _compile(read_rows())


def main() -> None:
    """Do nothing if this very source has been compiled, or if there is nowhere to keep the result."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--back-from", type=float, help="Help another process: go backwards, from this share.")
    parser.add_argument("jobs", nargs="*", help="With --back-from: only these jobs of kernels.jsonl, in this order.")
    given = parser.parse_args()
    folder, sources = code_folder(), [*sorted(Path(__file__).parent.rglob("*.py")), PATH]
    stamp = folder / f"complete-{digest(*map(Path.read_bytes, sources))}" if folder else None
    if not stamp or read_entry(stamp) is not None:
        return
    os.environ |= spare_cores.QUICK_ERRORS
    collect_garbage_seldom(is_brief=True)
    rows = read_rows()
    lists = [[row for row in rows if job in row.jobs] for job in given.jobs] or [rows]
    if given.back_from is None:
        compile_all()
    else:
        _compile(row for some in lists for row in _backwards(some, given.back_from))
    if all(any(row in some for some in lists) for row in rows):
        write_entry(stamp, b"")


if __name__ == "__main__":
    main()
