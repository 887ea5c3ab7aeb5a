"""Run tasks on a Dask cluster whose workers see the same folders as this machine."""

import contextlib
import logging
import os
import pickle
import secrets
import time
from collections import deque
from collections.abc import Iterable
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

import segmenter
from segmenter.batch.cluster_worker import Requirements, check_and_process, equip, fault
from segmenter.batch.state import STATE_FOLDER, Record
from segmenter.batch.task import Task
from segmenter.errors import SegmenterError, counted, reason
from segmenter.export.files import write_files
from segmenter.export.transaction import PARTIAL_SUFFIX
from segmenter.runtime import progress

CONNECT_SECONDS = 10
WORKER_SECONDS = 3600
"""How long the cluster may be without a worker. A queueing system can be slow to give one."""
NOTICE_SECONDS = 5
"""A wait for a worker is logged once it is so long, for those who see no progress bar."""
COUNT_SECONDS = 1
"""How often the scheduler is asked for its workers."""
POLL_SECONDS = 0.02
TASKS_PER_THREAD = 2
BACKLOG = 256
"""So many more tasks wait at the scheduler, because an adaptive cluster grows only for work that it can see."""


class _Call:
    """Unpickling this processes an image, so the function that Dask is given is `pickle.loads`.

    Dask unpickles a task as it arrives, and a worker that fails at that shuts down. This way a worker without
    Segmenter gives an ordinary error, and its image is not suspected of killing it.
    """

    def __init__(self, required: Requirements, task: Task) -> None:
        self._arguments = required, pickle.dumps(task)

    def __reduce__(self) -> tuple[Any, ...]:
        return check_and_process, self._arguments


def _cannot_run(worker: str, error: BaseException) -> SegmenterError:
    return SegmenterError(f"{worker} cannot run Segmenter {segmenter.__version__} ({reason(error)}). Install it there.")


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
        self._plan, self._witness = first.plan, first.image
        # With this name, a later run sweeps it up if this one is killed.
        self._token = first.plan.output / STATE_FOLDER / f".{secrets.token_hex(8)}{PARTIAL_SUFFIX}"
        self._running: dict[Any, Task] = {}
        self._suspects: deque[Task] = deque()
        """Dask blames every task that a dead worker held, even one that had not started. These get a run alone."""
        self._alone = False
        """Whether the one task that is running is a suspect."""
        self._workers: dict[str, int] = {}
        """The number of threads at each address."""
        self._counted = -float("inf")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise self._lost(error) from error
        try:
            write_files([(self._token, b"")])
            self._count_threads()
            self._check_workers()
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

    def _no_workers(self) -> SegmenterError:
        return SegmenterError(f"The cluster has no workers. Start some with: dask worker {self._address}")

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted > COUNT_SECONDS:
            try:
                self._workers = self._client.nthreads()
                self._counted = time.monotonic()
            except Exception as error:
                raise self._lost(error) from error
        return sum(self._workers.values())

    def _requirements(self) -> Requirements:
        """An image stands for the input folder, since an empty mount point is readable too."""
        plan = self._plan
        paths = {plan.folder: plan.folder, self._witness: plan.folder, self._token: plan.output}
        paths |= {path: path for path in plan.reads}
        readable = {path: mount for path, mount in paths.items() if os.access(path, os.R_OK)}
        return Requirements(segmenter.__version__, self._token, readable)

    def _check_workers(self) -> None:
        """Check those that are there now, so that a bad one stops the run before any work."""
        try:
            answers = self._client.run(fault, self._requirements(), on_error="return")
        except Exception as error:
            raise self._lost(error) from error
        for worker, answer in answers.items():
            if isinstance(answer, OSError):
                continue  # It has just left, as the workers of an adaptive cluster do.
            if isinstance(answer, BaseException):
                raise _cannot_run(f"The worker {worker}", answer)
            if answer:
                raise SegmenterError(f"The worker {worker} {answer}")

    def _equip_all(self) -> None:
        """One worker of each machine goes first, so that a download that fails is not tried again by all the rest."""
        workers = set(self._workers)
        one_of_each_machine = {urlsplit(worker).hostname: worker for worker in workers}.values()
        self._equip(one_of_each_machine)
        self._equip(workers.difference(one_of_each_machine))

    def _equip(self, workers: Iterable[str]) -> None:
        """These are tasks, since `Client.run` would keep a worker from its heartbeat for the length of a download."""
        waiting = {worker: self._client.submit(equip, workers=[worker], pure=False) for worker in workers}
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

    def _submit(self, task: Task) -> None:
        call = pickle.dumps(_Call(self._requirements(), task))
        self._running[self._client.submit(pickle.loads, call, key=f"segmenter-{secrets.token_hex(16)}")] = task

    def try_start(self, task: Task) -> bool:
        if self._alone or len(self._running) >= BACKLOG + TASKS_PER_THREAD * self._count_threads():
            return False
        self._submit(task)
        return True

    def _any_done(self) -> bool:
        return any(future.done() for future in self._running)

    def _wait_for_worker(self) -> None:
        started, said = time.monotonic(), False
        while not self._count_threads() and not self._any_done():
            waited = time.monotonic() - started
            if waited > WORKER_SECONDS:
                raise self._no_workers()
            if waited > NOTICE_SECONDS and not said:
                said = True
                progress.notices.info(
                    f"Waiting for a worker. Unless the cluster starts its own, run: dask worker {self._address}"
                )
            progress.report(0, f"Waiting for a worker, {timedelta(seconds=int(waited))} so far")
            time.sleep(POLL_SECONDS)

    def collect(self, seconds: float) -> list[Record]:
        if self._suspects and not self._running:
            # Only an otherwise idle cluster is sure to keep it alone, wherever Dask moves it.
            self._alone = True
            self._submit(self._suspects.popleft())
        self._wait_for_worker()
        deadline = time.monotonic() + seconds
        while not self._any_done() and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
        return [record for future in list(self._running) if future.done() and (record := self._outcome(future))]

    def _outcome(self, future: Any) -> Record | None:
        task, record = self._running[future], None
        try:
            record = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:
            return None  # Its worker has gone with the answer, and Dask is running it again.
        except SegmenterError:
            raise  # Its worker failed a check, and would fail every image that it is given.
        except self._distributed.KilledWorker:
            if self._alone:
                record = task.failure(
                    f"{task.file} killed its worker, even alone. It may be damaged, or too large for the memory."
                )
            else:
                self._suspects.append(task)
        except self._distributed.scheduler.NoWorkerError as error:
            raise self._no_workers() from error  # The scheduler has a shorter limit of its own.
        except (ImportError, AttributeError) as error:
            self._check_workers()  # This names the worker, if it is still there.
            raise _cannot_run("A worker", error) from error
        except Exception as error:
            if future.status != "error":
                raise self._lost(error) from error
            record = task.failure(f"{task.file} could not be run on its worker: {reason(error)}.")
        del self._running[future]
        future.release()  # Otherwise Dask would run it again if its worker died, perhaps beside a suspect.
        self._alone = False
        return record

    def close(self) -> None:
        try:
            self._client.close(timeout=CONNECT_SECONDS)
        finally:
            with contextlib.suppress(OSError):
                self._token.unlink()
