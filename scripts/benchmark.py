#!/usr/bin/env python3
"""Measure Segmenter beside its peers, and print each figure beside its target.

    SEGMENTER_DATA=... python scripts/benchmark.py [SECTION ...]

Run it on an idle machine. docs/benchmarks.md holds the present figures, and docs/data.md says where the data is from.
"""

import argparse
import importlib
import platform

from segmenter.runtime.resources import core_count

SECTIONS = (
    "quality",
    "deep",
    "contributions",
    "steadiness",
    "reading",
    "speed",
    "stages",
    "large",
    "methods",
    "swaps",
    "points",
    "tracking",
    "palettes",
    "shapes",
    "emphasis",
    "cutouts",
    "classes",
    "choices",
    "app",
    "batch",
    "startup",
)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all")
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    print(f"{platform.machine()}, {core_count()} cores, Python {platform.python_version()}")
    for name in chosen:
        section = importlib.import_module(f"bench.{name}")
        print(f"\n{name}: {section.__doc__}", flush=True)
        section.run()
