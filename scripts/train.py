#!/usr/bin/env python3
"""Train one part of Segmenter on the public data in the folder that SEGMENTER_DATA names."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["SEGMENTER_THREADS"] = "1"  # The work is shared among processes.

import argparse

import cv2
from training import cutout, deep_regions, emphasis, palette, regions

PARTS = {"regions": regions, "deep-regions": deep_regions, "cutout": cutout, "emphasis": emphasis, "palette": palette}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="part", required=True)
    for name, part in PARTS.items():
        part.add_arguments(commands.add_parser(name, description=part.__doc__))
    arguments = parser.parse_args()
    cv2.setNumThreads(0)
    PARTS[arguments.part].run(arguments)


if __name__ == "__main__":
    main()
