"""Kernels check no index, so the property tests run in a process with numba's bounds checks on."""

import os
import subprocess
import sys

from tests.support.project import ROOT

TIME_LIMIT = 900
"""In seconds. Most of the run goes on compiling."""


def test_every_kernel_stays_within_bounds():
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1", "NUMBA_LOOP_VECTORIZE": "0"}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/test_properties.py"]
    done = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=TIME_LIMIT)
    assert done.returncode == 0, done.stdout + done.stderr
