"""Keep a sound copy of the encoder's weights on disk. Only the weights travel, and never a picture."""

import contextlib
import errno
import hashlib
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from segmenter.errors import SegmenterError, reason
from segmenter.features.deep.mirror import MIRROR_VARIABLE as MIRROR_VARIABLE
from segmenter.features.deep.mirror import Mirror, chosen_mirror
from segmenter.features.deep.onnx_runtime import import_runtime as import_runtime
from segmenter.runtime import progress
from segmenter.runtime.code_cache import user_cache
from segmenter.runtime.locks import locked
from segmenter.runtime.syncing import sync_file

REPOSITORY, REVISION = "facebook/dinov2-small", "ed25f3a31f01632728cabb09d1542f84ab7b0056"
FILE_NAME = "model.safetensors"
SIZE, SHA256 = 88_249_960, "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"
MEGABYTE = 1e6
MEGABYTES = round(SIZE / MEGABYTE)
FOLDER_VARIABLE = "SEGMENTER_MODELS"
DOWNLOAD_SHARE = 0.9
"""Of the progress of work that has to fetch the model first."""
_PARTIAL_NAME = f".{FILE_NAME}.{{}}.partial"
_WAITING = "Waiting for another program that is downloading the model."


def _chosen_folder() -> str:
    return os.path.expanduser(os.environ.get(FOLDER_VARIABLE, ""))


def path() -> Path:
    return Path(_chosen_folder() or user_cache() / "models" / REVISION[:8], FILE_NAME)


def is_present() -> bool:
    """Say whether a file of the right size is there. It is checked in full before it is used."""
    try:
        return path().stat().st_size == SIZE
    except OSError:
        return False


def _sound_content() -> bytes | None:
    try:
        content = path().read_bytes() if is_present() else b""
    except OSError as error:
        raise SegmenterError(f"Cannot read the model {path()}: {reason(error)}. Check its permissions.") from None
    return content if hashlib.sha256(content).hexdigest() == SHA256 else None


def is_sound() -> bool:
    """Say whether the file is there with the right checksum. This reads all of it, and never downloads."""
    return _sound_content() is not None


def _refuse_to_replace() -> None:
    """Most models have this file name, so one in a folder of the user's may be another that they want to keep."""
    if _chosen_folder() and os.path.exists(path()):
        raise SegmenterError(
            f"{path()} is damaged, or another model. Delete it and run `segmenter download`, "
            f"or name another folder in {FOLDER_VARIABLE}."
        )


def _receive_into(file: BinaryIO, mirror: Mirror) -> None:
    """Write the weights as they arrive, and raise unless all of them were right."""
    from segmenter.features.deep.transfer import TransferError, receive  # HTTP and TLS are slow to import.

    address = f"{mirror.address}/{REPOSITORY}/resolve/{REVISION}/{FILE_NAME}"
    checksum, received = hashlib.sha256(), 0
    try:
        with contextlib.closing(receive(address, mirror.login, mirror.patience)) as chunks:
            for chunk in chunks:
                received += len(chunk)
                if received > SIZE:
                    raise TransferError("what arrived is too large")
                checksum.update(chunk)
                file.write(chunk)
                progress.report(received / SIZE, f"Downloading the model: {received / MEGABYTE:.0f} of {MEGABYTES} MB")
        if received < SIZE:
            raise TransferError(f"it ended after {received // MEGABYTE:.0f} of {MEGABYTES} MB")
        if checksum.hexdigest() != SHA256:
            raise TransferError("what arrived has the wrong checksum")
    except TransferError as cause:
        suspects = f"the network and {MIRROR_VARIABLE}" if os.environ.get(MIRROR_VARIABLE) else "the network"
        raise SegmenterError(
            f"Cannot download the model for deep features from {address}: {cause}. Check {suspects}, then run "
            f"`segmenter download`. Or put that file in a folder, and name the folder in {FOLDER_VARIABLE}."
        ) from None


def _fetch(target: Path, mirror: Mirror) -> None:
    partial = target.with_name(_PARTIAL_NAME.format(secrets.token_hex(8)))
    try:
        with partial.open("wb") as file:
            progress.notices.info(f"Downloading the model ({MEGABYTES} MB) from {mirror.address}. This happens once.")
            _receive_into(file, mirror)
            file.flush()
            sync_file(file.fileno())
        os.replace(partial, target)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _sweep(folder: Path) -> None:
    """Remove what killed downloads left."""
    for partial in folder.glob(_PARTIAL_NAME.format("*")):
        with contextlib.suppress(OSError):
            partial.unlink()


def _saving_error(error: OSError) -> SegmenterError:
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = f"Make room for {MEGABYTES} MB there" if is_full else "Make that a folder that you can write to"
    return SegmenterError(
        f"Cannot save the model in {path().parent}: {reason(error)}. {remedy}, "
        f"or name another folder in {FOLDER_VARIABLE} and run `segmenter download`."
    )


def download() -> bool:
    """Fetch the weights, unless a sound copy is there. Say whether they were fetched."""
    if is_sound():
        return False
    target, mirror = path(), chosen_mirror()
    try:
        if not _chosen_folder():
            user_cache().mkdir(mode=0o700, parents=True, exist_ok=True)  # Compiled code is kept only in a private one.
        target.parent.mkdir(parents=True, exist_ok=True)
        with locked(target.with_name(".lock"), _WAITING) as alone:
            if is_sound():
                return False
            _refuse_to_replace()
            if alone:
                _sweep(target.parent)
            _fetch(target, mirror)
    except OSError as error:
        raise _saving_error(error) from None
    return True


def _mend() -> None:
    """A folder that the user chose is written to only when they ask for that."""
    _refuse_to_replace()
    if _chosen_folder():
        raise SegmenterError(
            f"{path()} does not exist. Run `segmenter download` to fetch it, "
            f"or name the folder that holds it in {FOLDER_VARIABLE}."
        )
    download()


def ensure() -> Path:
    """Return the weights' path, after a download if they are missing."""
    if not is_present():
        _mend()
    return path()


def prepare() -> None:
    """Import ONNX Runtime, then download the weights if they are missing. There is no use in a download without it."""
    import_runtime()
    ensure()


@contextlib.contextmanager
def fetched_first(needed: bool) -> Iterator[None]:
    """Fetch the model before the enclosed work. The encoder would too, but late, when the bar has no room left."""
    if not needed or is_present():
        yield
        return
    with progress.stage(0, DOWNLOAD_SHARE):
        prepare()
    with progress.stage(DOWNLOAD_SHARE, 1):
        yield


def checked_content() -> bytes:
    """Return the weights, after a download if they are missing or damaged."""
    if content := _sound_content():
        return content
    _mend()
    if content := _sound_content():
        return content
    raise SegmenterError(f"{path()} changed just after its download. Check the disk, and run `segmenter download`.")
