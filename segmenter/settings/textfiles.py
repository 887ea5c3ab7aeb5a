"""Read the small files that people edit, however their editor saved them."""

import codecs
from pathlib import Path

from segmenter.errors import SegmenterError, reason

LARGEST = 64 * 2**20


def read_small_file(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise SegmenterError(f"{path} is a folder or a device. Choose a file.")
        if path.stat().st_size > LARGEST:
            raise SegmenterError(f"{path} is too large to be a settings or palette file. Check the name.")
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise SegmenterError(f"{path} cannot be read: {reason(error)}. Check the name and the folder.") from error


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(content.find(b"\0", 0, 2), "utf-8-sig")


def is_unicode(content: bytes) -> bool:
    if _encoding(content) != "utf-8-sig" or content.startswith(codecs.BOM_UTF8):
        return True
    return content.decode(errors="ignore").encode() == content


def decode_text(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and unify line ends.

    Bytes of another code page can only stand in names and comments. They are read as Windows' Western European one.
    """
    text = content.decode(_encoding(content) if is_unicode(content) else "cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
