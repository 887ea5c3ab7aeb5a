"""Run tasks in worker processes on this machine. Each has one image at a time, so a crash names its cause."""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from typing import Any

from segmenter.batch.model import MODEL_BYTES
from segmenter.batch.state import Record
from segmenter.batch.task import Task
from segmenter.runtime.processes import child_environment
from segmenter.runtime.progress import notices
from segmenter.runtime.resources import free_memory
from segmenter.runtime.threads import thread_count

WORKER_BYTES = 400e6
PIXEL_BYTES = 30
NEW_PROCESS_GROUP = 0x200
"""The flag of that name on Windows."""
WORKER_COMMAND = (sys.executable, "-P", "-m", "segmenter.batch.worker")


class _Worker:
    def __init__(self, threads: int, answers: "queue.SimpleQueue[tuple[_Worker, Record | None]]") -> None:
        limits = dict.fromkeys(("SEGMENTER_THREADS", "OPENCV_FOR_THREADS_NUM"), str(threads))
        environment = child_environment() | limits
        # In a group of its own, Ctrl-C reaches only the parent, which then ends the workers.
        apart: Any = {"creationflags": NEW_PROCESS_GROUP} if os.name == "nt" else {"start_new_session": True}
        self.process: Any = subprocess.Popen(
            WORKER_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, **apart
        )
        self._listener = threading.Thread(target=self._listen, args=(answers,), daemon=True)
        self._listener.start()

    def _listen(self, answers: Any) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                answers.put((self, pickle.load(self.process.stdout)))
        answers.put((self, None))

    def send(self, task: Task) -> None:
        with contextlib.suppress(OSError):  # If it has died, the listener says so.
            self.process.stdin.write(pickle.dumps(task))
            self.process.stdin.flush()

    def end(self) -> int:
        self.process.kill()
        self._listener.join()
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                pipe.close()
        return self.process.wait()


class LocalExecutor:
    def __init__(self, jobs: int, needs_model: bool = False) -> None:
        self._memory = free_memory()
        self._worker_bytes = WORKER_BYTES + (MODEL_BYTES if needs_model else 0)
        self._jobs = max(1, min(jobs, int(self._memory / self._worker_bytes)))
        self._answers: queue.SimpleQueue[tuple[_Worker, Any]] = queue.SimpleQueue()
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, tuple[Task, float]] = {}
        self._crashed: set[str] = set()
        self._noticed: set[str] = set()
        self._sized: tuple[Task | None, float] = None, 0.0

    def _need(self, task: Task) -> float:
        from segmenter.imaging.reading.loading import pixel_count

        if self._sized[0] is not task:
            self._sized = task, PIXEL_BYTES * pixel_count(task.image)
        return self._sized[1]

    def try_start(self, task: Task) -> bool:
        need = self._need(task)  # Even when all are busy, so that the header is read by the time one is free.
        spare = self._memory - self._jobs * self._worker_bytes - sum(taken for _, taken in self._busy.values())
        if len(self._busy) == self._jobs or (self._busy and need > spare):
            return False
        self._send(task, need)
        return True

    def _send(self, task: Task, need: float) -> None:
        worker = self._idle.pop() if self._idle else _Worker(max(1, thread_count() // self._jobs), self._answers)
        self._busy[worker] = task, need
        worker.send(task)

    def collect(self, seconds: float) -> list[Record]:
        try:
            worker, answer = self._answers.get(timeout=seconds)
        except queue.Empty:
            return []
        if isinstance(answer, str):
            if answer not in self._noticed:
                self._noticed.add(answer)
                notices.info(answer)
            return []
        if answer is None:
            return self._bury(worker)
        del self._busy[worker]
        self._idle.append(worker)
        return [answer]

    def _bury(self, worker: _Worker) -> list[Record]:
        """A worker may be killed through no fault of its image, so each image gets a second try."""
        status = worker.end()
        if worker not in self._busy:
            self._idle.remove(worker)
            return []
        task, need = self._busy.pop(worker)
        if task.file not in self._crashed:
            self._crashed.add(task.file)
            self._send(task, need)
            return []
        how = f"signal {-status}" if status < 0 else f"status {status}"
        return [
            task.failure(
                f"{task.file} killed its worker twice ({how}). It may be damaged, or too large for the memory."
            )
        ]

    def close(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.end()
