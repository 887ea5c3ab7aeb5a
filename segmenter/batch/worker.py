"""A local worker process: tasks arrive on standard input, and notices and records leave on standard output."""

import importlib
import logging
import os
import pickle
import queue
import threading
from typing import Any, BinaryIO

from segmenter.batch.task import Task, process
from segmenter.runtime.progress import notices
from segmenter.runtime.resources import collect_garbage_seldom


def _receive(source: BinaryIO, tasks: "queue.SimpleQueue[Task]") -> None:
    """The pipe closes however the parent ends, and the worker must not outlive it, even in the middle of an image."""
    try:
        while True:
            tasks.put(pickle.load(source))
    finally:
        os._exit(0)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move both pipes off the standard streams, and return them.

    A library that prints must not garble the answers. And on Windows, a library that looks at standard input as it
    loads hangs while a thread reads from that.
    """
    source, channel = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return source, channel


def serve() -> None:
    collect_garbage_seldom()
    source, channel = _take_pipes()
    importlib.import_module("numpy")  # Before any thread reads, for the same reason.

    def send(message: Any) -> None:
        channel.write(pickle.dumps(message))
        channel.flush()

    handler = logging.Handler()
    handler.emit = lambda record: send(record.getMessage())  # type: ignore[method-assign]
    notices.addHandler(handler)
    notices.setLevel(logging.INFO)
    tasks: queue.SimpleQueue[Task] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(source, tasks), daemon=True).start()
    while True:
        send(process(tasks.get()))


if __name__ == "__main__":
    serve()
