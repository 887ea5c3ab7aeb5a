"""Where the encoder's weights are kept, and how they get there. Only the weights travel, and never a picture."""

import contextlib
import hashlib
import os
import sys
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from segmenter.errors import SegmenterError, reason
from segmenter.runtime import progress
from segmenter.runtime.code_cache import user_cache

REPOSITORY, REVISION = "facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056"
FILE_NAME = "model.safetensors"
SIZE, SHA256 = 88_249_960, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
MEGABYTES = round(SIZE / 1e6)
HUB = "https://huggingface.co"
FOLDER_VARIABLE, MIRROR_VARIABLE, PATIENCE_VARIABLE = "SEGMENTER_MODELS", "HF_ENDPOINT", "HF_HUB_DOWNLOAD_TIMEOUT"
PATIENCE = 30
"""In seconds: a server that is silent for longer has failed."""
_CHUNK = 2**18
_POLL = 0.1
"""In seconds: while another process downloads, the wait can be cancelled so often."""
_DOWNLOADING = f"Downloading the model ({MEGABYTES} MB)"


def import_runtime() -> ModuleType:
    """ONNX Runtime reports its use to its makers unless it is told not to, and starts on that as it is imported."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    try:
        import onnxruntime
    except Exception as error:  # A missing system library raises more than ImportError.
        raise SegmenterError(
            f"Deep features need ONNX Runtime, which cannot be loaded: {reason(error)}. "
            "Run `pip install onnxruntime`, or use basic features."
        ) from None
    onnxruntime.disable_telemetry_events()
    return onnxruntime


def _chosen_folder() -> str:
    return os.environ.get(FOLDER_VARIABLE, "")


def path() -> Path:
    return Path(_chosen_folder() or user_cache() / "models" / REVISION[:8], FILE_NAME)


def is_present() -> bool:
    """Say whether a file of the right size is there. It is checked in full before it is used."""
    try:
        return path().stat().st_size == SIZE
    except OSError:
        return False


def address() -> str:
    return f"{(os.environ.get(MIRROR_VARIABLE) or HUB).rstrip('/')}/{REPOSITORY}/resolve/{REVISION}/{FILE_NAME}"


def _sound_content() -> bytes | None:
    try:
        content = path().read_bytes() if is_present() else b""
    except OSError as error:
        raise SegmenterError(f"Cannot read the model {path()}: {reason(error)}. Check its permissions.") from None
    return content if hashlib.sha256(content).hexdigest() == SHA256 else None


def _try_lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # This file system has no locks. Two downloads at once still end well.
        pass
    return True


@contextlib.contextmanager
def _alone(folder: Path) -> Iterator[None]:
    """Wait for any other process that downloads to the folder. The system frees the lock of one that dies."""
    with open(folder / ".lock", "ab") as lock:
        while not _try_lock(lock):
            progress.report(0, "Waiting for another program that is downloading the model")
            time.sleep(_POLL)
        yield


def _download_error(cause: str) -> SegmenterError:
    return SegmenterError(
        f"Cannot download the model for deep features from {address()}: {cause}. Check the network and run "
        f"`segmenter download`, or put that file in a folder and name the folder in {FOLDER_VARIABLE}."
    )


def _chunks() -> Generator[bytes, None, None]:
    """Yield the file as it arrives, and raise at the end unless all was right."""
    import http.client
    import urllib.request

    patience = os.environ.get(PATIENCE_VARIABLE, "")
    checksum, received = hashlib.sha256(), 0
    try:
        with urllib.request.urlopen(address(), timeout=int(patience) if patience.isdecimal() else PATIENCE) as answer:
            while received <= SIZE and (chunk := answer.read1(_CHUNK)):
                checksum.update(chunk)
                received += len(chunk)
                yield chunk
                progress.report(min(received / SIZE, 1), _DOWNLOADING)
    except (OSError, ValueError, http.client.HTTPException) as error:
        cause = getattr(error, "reason", None)
        raise _download_error(reason(cause if isinstance(cause, Exception) else error)) from None
    if received < SIZE:
        raise _download_error(f"it broke off after {received / 1e6:.0f} of {MEGABYTES} MB")
    if checksum.hexdigest() != SHA256:
        raise _download_error("what arrived has the wrong checksum")


def _fetch(target: Path) -> None:
    for stale in target.parent.glob(".*.partial"):
        stale.unlink(missing_ok=True)
    partial = target.with_name(f".{os.getpid()}.partial")
    progress.notices.info(f"{_DOWNLOADING} from {address().split('/' + REPOSITORY)[0]}. This happens once.")
    try:
        with partial.open("wb") as file, contextlib.closing(_chunks()) as chunks:
            file.writelines(chunks)
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)


def download() -> bool:
    """Fetch the weights, unless a sound copy is there. Say whether they were fetched."""
    if _sound_content():
        return False
    target = path()
    try:
        if not _chosen_folder():
            user_cache().mkdir(mode=0o700, parents=True, exist_ok=True)
        target.parent.mkdir(parents=True, exist_ok=True)
        with _alone(target.parent):
            if _sound_content():
                return False
            _fetch(target)
    except OSError as error:
        raise SegmenterError(
            f"Cannot save the model in {target.parent}: {reason(error)}. "
            f"It needs {MEGABYTES} MB. Make room there, or name another folder in {FOLDER_VARIABLE}."
        ) from None
    return True


def _mend() -> None:
    """A folder that the user chose is written to only when they ask for that."""
    if _chosen_folder():
        problem = "is damaged, or another model" if os.path.exists(path()) else "does not exist"
        raise SegmenterError(
            f"{path()} {problem}. Run `segmenter download` to fetch it, or change {FOLDER_VARIABLE}, which names "
            "that folder."
        )
    download()


def ensure() -> Path:
    """Return the weights' path, after a download if they are missing."""
    if not is_present():
        _mend()
    return path()


def checked_content() -> bytes:
    """Return the weights, after a download if they are missing or damaged."""
    if content := _sound_content():
        return content
    _mend()
    return path().read_bytes()
