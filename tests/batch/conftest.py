import json
import subprocess
import sys

import pytest

from tests.support.batches import wait_for


@pytest.fixture
def dask(tmp_path):
    """Start a real scheduler on loopback. Yield its address, and a function that adds a worker."""
    distributed, processes = pytest.importorskip("distributed"), []

    def start(*arguments):
        options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *map(str, arguments), *options], stderr=subprocess.DEVNULL, cwd=tmp_path
            )
        )
        return processes[-1]

    def add_workers(count, *more):
        workers = [start("worker", address, "--nthreads", 1, "--no-nanny", *more) for _ in range(count)]
        with distributed.Client(address) as client:
            client.wait_for_workers(count, timeout=90)
        return workers

    file = tmp_path / "scheduler.json"
    start("scheduler", "--port", 0, "--scheduler-file", file)
    wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
    address = json.loads(file.read_text())["address"]
    yield address, add_workers
    for process in processes:
        process.kill()
        process.wait()
