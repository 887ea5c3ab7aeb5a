"""Run tasks on a Dask cluster whose workers see the same folders as this machine."""

import logging
import os
import secrets
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import segmenter
from segmenter.batch.local import WORKER_BYTES
from segmenter.batch.model import MODEL_BYTES, prepare_model
from segmenter.batch.state import STATE_FOLDER, Record
from segmenter.batch.task import Task, process
from segmenter.errors import SegmenterError, counted, reason
from segmenter.export.files import write_files
from segmenter.features.deep.weights import MEGABYTE
from segmenter.runtime import progress

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
"""How long the cluster may be without a worker."""
TASKS_PER_THREAD = 2
POLL_SECONDS = 0.05
_equipped: set[str] = set()
"""The workers in this process that have the model ready."""


def _probe(paths: list[Path]) -> tuple[str, list[Path]]:
    return segmenter.__version__, [path for path in paths if not os.access(path, os.R_OK)]


def _keep_to_one_thread() -> None:
    """Dask already runs a task on each core."""
    import cv2

    os.environ.setdefault("SEGMENTER_THREADS", "1")
    cv2.setNumThreads(1)


def _check_memory(limit: int | None) -> None:
    """Dask would pause or kill a worker that outgrows its limit, again and again."""
    need = WORKER_BYTES + MODEL_BYTES
    if limit and limit < need:
        raise SegmenterError(
            f"It may use {limit / MEGABYTE:.0f} MB of memory, and needs {need / MEGABYTE:.0f} MB. "
            "Start fewer workers on its machine, or raise their --memory-limit."
        )


def _equip_worker() -> None:
    """Get the model ready in this worker, unless it is."""
    import distributed

    worker = distributed.get_worker()
    if worker.address in _equipped:
        return
    _keep_to_one_thread()
    try:
        _check_memory(worker.memory_manager.memory_limit)
        prepare_model()
    except SegmenterError as error:
        raise SegmenterError(f"The worker {worker.address} cannot use deep features. {error}") from None
    _equipped.add(worker.address)


def _process_on_one_thread(task: Task) -> Record:
    _keep_to_one_thread()
    if task.plan.needs_model:
        _equip_worker()  # It may have joined since the run began.
    return process(task)


class ClusterExecutor:
    def __init__(self, address: str, first: Task) -> None:
        try:
            import distributed
        except ImportError:
            raise SegmenterError(
                '--scheduler needs Dask. In Segmenter\'s folder, run: pip install ".[cluster]"'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Its failures reach the user as errors instead.
        self._address, self._distributed = address, distributed
        self._running: dict[Any, Task] = {}
        self._workers: dict[str, int] = {}
        """The number of threads at each address."""
        self._counted = 0.0
        self._staffed = time.monotonic()
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise self._lost(error) from error
        try:
            while not self._count_threads():
                progress.report()
                time.sleep(0.2)
            self._check_workers(first)
            if first.plan.needs_model:
                self._equip_all()
        except BaseException:
            self.close()
            raise

    def _lost(self, error: BaseException) -> SegmenterError:
        return SegmenterError(
            f"The scheduler at {self._address} cannot be reached ({reason(error)}). "
            "Check the address, and that 'dask scheduler' runs there."
        )

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted > 1:
            try:
                self._workers = self._client.nthreads()
                self._counted = time.monotonic()
            except Exception as error:
                raise self._lost(error) from error
        if self._workers:
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > WORKER_SECONDS:
            raise SegmenterError(f"The cluster has no workers. Start some with: dask worker {self._address}")
        return sum(self._workers.values())

    def _check_workers(self, first: Task) -> None:
        """A fresh file proves that a worker's output folder is this one, not just one of the same name."""
        plan = first.plan
        token = plan.output / STATE_FOLDER / secrets.token_hex(8)
        write_files([(token, b"")])
        try:
            wanted = [path for path in (plan.folder, first.image, *plan.reads, token) if os.access(path, os.R_OK)]
            answers = self._client.run(_probe, wanted)
        except Exception as error:
            raise SegmenterError(f"The workers cannot run Segmenter ({reason(error)}). Install it on each.") from error
        finally:
            token.unlink()
        for worker, answer in answers.items():
            if answer[0] != segmenter.__version__:
                raise SegmenterError(f"The worker {worker} lacks Segmenter {segmenter.__version__}. Install it there.")
            if answer[1]:
                # The token stands for the output folder, and the first image for the input folder.
                hidden = {token: plan.output, first.image: plan.folder}.get(answer[1][0], answer[1][0])
                raise SegmenterError(f"The worker {worker} cannot see {hidden}. Mount it at that path on every worker.")

    def _equip_all(self) -> None:
        """One worker of each machine goes first, so that a download that fails is not tried again by all the rest."""
        workers = set(self._workers)
        one_of_each_machine = {urlsplit(worker).hostname: worker for worker in workers}.values()
        self._equip(one_of_each_machine)
        self._equip(workers.difference(one_of_each_machine))

    def _equip(self, workers: Iterable[str]) -> None:
        """These are tasks, since `Client.run` would keep a worker from its heartbeat for the length of a download."""
        waiting = {worker: self._client.submit(_equip_worker, workers=[worker], pure=False) for worker in workers}
        while waiting:
            progress.report(0, f"Getting the model ready on {counted(len(waiting), 'worker')}")
            time.sleep(POLL_SECONDS)
            self._count_threads()
            for worker, future in list(waiting.items()):
                if future.status == "error":
                    error = future.exception(timeout=CONNECT_SECONDS)
                    if isinstance(error, SegmenterError):
                        raise error
                    raise SegmenterError(
                        f"The worker {worker} cannot use deep features: {reason(error)}. See its log, and restart it."
                    )
                if future.done() or worker not in self._workers:
                    del waiting[worker]

    def try_start(self, task: Task) -> bool:
        if len(self._running) >= TASKS_PER_THREAD * self._count_threads():
            return False
        self._running[self._client.submit(_process_on_one_thread, task, pure=False)] = task
        return True

    def collect(self, seconds: float) -> list[Record]:
        self._count_threads()
        deadline = time.monotonic() + seconds
        while not (done := [future for future in self._running if future.done()]) and time.monotonic() < deadline:
            time.sleep(0.01)
        return [record for future in done if (record := self._outcome(future))]

    def _outcome(self, future: Any) -> Record | None:
        task = self._running[future]
        try:
            record = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:
            return None  # Its worker has gone with the answer, and Dask is running it again.
        except SegmenterError:
            raise  # Its worker lacks the model, and would fail every image that it is given.
        except self._distributed.KilledWorker:
            record = task.failure(
                f"{task.file} killed several workers. It may be damaged, or too large for their memory."
            )
        except Exception as error:
            if future.status != "error":
                raise self._lost(error) from error
            record = task.failure(f"{task.file} could not be run on its worker: {reason(error)}.")
        del self._running[future]
        return record

    def close(self) -> None:
        self._client.close(timeout=CONNECT_SECONDS)
