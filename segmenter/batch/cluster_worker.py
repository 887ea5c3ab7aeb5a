"""What a Dask worker runs. It may have joined at any time, so it checks itself before its first image."""

import os
import pickle
from pathlib import Path
from typing import NamedTuple

import segmenter
from segmenter.batch.local import WORKER_BYTES
from segmenter.batch.model import MODEL_BYTES, prepare_model
from segmenter.batch.state import Record
from segmenter.batch.task import process
from segmenter.errors import SegmenterError
from segmenter.features.deep.weights import MEGABYTE

_checked: set[Path] = set()
"""The token of each run whose requirements this process has met."""
_equipped: set[str] = set()
"""The workers in this process that have the model ready."""


class Requirements(NamedTuple):
    """What a worker must have in common with the machine that started the run."""

    version: str
    token: Path
    """A fresh file, which proves that a worker's output folder is this one, and not just one of the same name."""
    paths: dict[Path, Path]
    """Each path that must be readable, with the file or folder to mount if it is not."""


def fault(required: Requirements) -> str:
    """Return what this worker lacks, as the rest of a sentence that starts with its name. Empty if it lacks nothing."""
    if segmenter.__version__ != required.version:
        return f"lacks Segmenter {required.version}. Install it there."
    for path, mount in required.paths.items():
        if not os.access(path, os.R_OK):
            return f"cannot see {mount}. Mount it at that path on every worker."
    return ""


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


def equip() -> None:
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


def check_and_process(required: Requirements, pickled_task: bytes) -> Record:
    """The task stays pickled until the version is known, since another version may not have its classes."""
    import distributed

    if required.token not in _checked:
        if lack := fault(required):
            raise SegmenterError(f"The worker {distributed.get_worker().address} {lack}")
        _checked.add(required.token)
    task = pickle.loads(pickled_task)
    _keep_to_one_thread()
    if task.plan.needs_model:
        equip()
    return process(task)
