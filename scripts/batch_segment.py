#!/usr/bin/env python3
"""The same as `segmenter batch`, with the same arguments."""

import sys

from segmenter.cli import main

if __name__ == "__main__":
    sys.argv.insert(1, "batch")
    main()
