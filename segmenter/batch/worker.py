"""A local worker process: tasks arrive on standard input, and notices and records leave on standard output."""

import logging
import os
import pickle
import queue
import sys
import threading
from typing import Any

from segmenter.batch.task import Task, process
from segmenter.runtime.progress import notices


def _receive(tasks: "queue.SimpleQueue[Task]") -> None:
    """The pipe closes however the parent ends, and the worker must not outlive it, even in the middle of an image."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def serve() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A library that prints must not garble the channel.

    def send(message: Any) -> None:
        channel.write(pickle.dumps(message))
        channel.flush()

    handler = logging.Handler()
    handler.emit = lambda record: send(record.getMessage())  # type: ignore[method-assign]
    notices.addHandler(handler)
    notices.setLevel(logging.INFO)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(tasks,), daemon=True).start()
    while True:
        send(process(tasks.get()))


if __name__ == "__main__":
    serve()
