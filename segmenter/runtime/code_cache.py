"""Keep compiled code between runs. Whatever goes wrong here costs only the time to compile again.

numba's own cache trusts its files, and its index can mix up two processes that write at once. Here each kernel and
signature has one file of its own, with a checksum.
"""

import contextlib
import functools
import hashlib
import os
import re
import secrets
import stat
import sys
import tempfile
from pathlib import Path
from typing import Any

from segmenter.runtime.progress import notices

_PACKAGE = Path(__file__).parents[1]
_PRIVATE = 0o700
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@functools.cache
def fingerprint(module: str) -> str:
    """Hash a module's source and all that it imports, because an edit to a helper changes the kernels that call it."""
    path = _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = re.findall(rb"^from (segmenter\.[\w.]+) import", source, re.MULTILINE)
    return digest(module, source, [fingerprint(name.decode()) for name in imported])


def _is_private(folder: Path) -> bool:
    """Whoever can write to the folder could have us run their code. Windows keeps that right in the user's profile."""
    if not hasattr(os, "getuid"):
        return True
    link, target = folder.lstat(), folder.stat()
    return link.st_uid == target.st_uid == os.getuid() and not target.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _usable(root: Path, name: str) -> Path | None:
    for folder in (root, root / name):
        folder.mkdir(mode=_PRIVATE, parents=True, exist_ok=True)
        if not _is_private(folder):
            notices.info(f"Others can write to {folder}, so compiled code is not kept there. Delete that folder.")
            return None
    return folder if os.access(folder, os.W_OK) else None


def user_cache() -> Path:
    """Return Segmenter's folder in the user's cache. It may not exist."""
    default = "~/Library/Caches" if sys.platform == "darwin" else os.environ.get("LOCALAPPDATA", "~/.cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(default), "segmenter")


def _preferred_cache() -> Path:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen, "segmenter") if chosen else user_cache()


def _temporary_cache() -> Path:
    return Path(tempfile.gettempdir(), f"segmenter-{os.getuid() if hasattr(os, 'getuid') else 0}")


def cache_folder(name: str) -> Path | None:
    """Return the folder `name` in the first private, writable place for compiled code, or None if there is none."""
    for place in (_preferred_cache, _temporary_cache):
        with contextlib.suppress(OSError):
            if folder := _usable(place(), name):
                return folder
    return None


def read_entry(path: Path) -> bytes | None:
    """Return what `write_entry` stored, or None if that is missing or damaged."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if checksum == _checksum(path, content) else None


def write_entry(path: Path, content: bytes) -> None:
    """Store the content atomically, if the disk will take it."""
    partial = path.with_name(f".{secrets.token_hex(8)}")
    try:
        partial.touch(mode=0o600, exist_ok=False)
        partial.write_bytes(_checksum(path, content) + content)
        os.replace(partial, path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()
