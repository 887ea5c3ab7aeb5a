"""Which files and folders a batch passes over by name: the user's patterns, and the folders of systems and programs."""

import fnmatch
import os
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from segmenter.errors import SettingError

_ANY_FOLDERS = "**"
_SYSTEM_FOLDERS = {
    "Synology's thumbnails": ["@eaDir"],
    "Synology's temporary files": ["@tmp"],
    "QNAP's thumbnails and previews": ["@__thumb", "@Transcode"],
    "a NAS's recycle bin": ["#recycle", "@sharebin", "@Recycle", "Network Recycle Bin", "Network Recycle Bin [0-9]"],
    "a NAS's snapshots": ["#snapshot", "@sharesnap", "@Recently-Snapshot", "~snapshot"],
    "Windows' recycle bin": ["$RECYCLE.BIN", "RECYCLER/S-1-5-*"],
    "a system folder of Windows": ["System Volume Information", "DfsrPrivate"],
    "the trash of macOS": ["Network Trash Folder"],
    "metadata from a zip file of macOS": ["__MACOSX"],
    "Time Machine's backups": ["Backups.backupdb"],
    "a system folder of Linux": ["lost+found"],
    "Lightroom's previews": ["*.lrdata"],
    "Capture One's previews": ["CaptureOne/Cache", "*.cocatalog/Cache"],
    "previews of Apple's photo programs": [
        "*.photoslibrary/**/resources/derivatives",
        "*.photolibrary/Thumbnails",
        "*.aplibrary/Thumbnails",
        "*.aplibrary/Previews",
        "iPod Photo Cache",
    ],
}
"""An ordinary word counts only beside a name that no person would choose. Hidden folders need no row."""


def blind(name: str) -> str:
    """Return a name as a disk sees it that ignores case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()


def _fits(globs: Sequence[str], names: Sequence[str]) -> bool:
    """Match from the end, where most paths differ. A name fits itself, even with brackets in it."""
    if not globs:
        return not names
    *before, last = globs
    if last == _ANY_FOLDERS:
        return any(_fits(before, names[:count]) for count in range(len(names) + 1))
    return bool(names) and (names[-1] == last or fnmatch.fnmatchcase(names[-1], last)) and _fits(before, names[:-1])


class Pattern(NamedTuple):
    text: str
    globs: tuple[str, ...]
    """One for each name along a path."""
    only_folders: bool

    def matches(self, path: str, is_folder: bool) -> bool:
        return (is_folder or not self.only_folders) and _fits(self.globs, blind(path).split("/"))


def _pattern(given: object) -> Pattern:
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(text, str):
        raise SettingError(f'exclude must be a pattern such as "*.tif", or several, not {type(given).__name__}.')
    path = blind(text).replace(os.sep, "/")
    globs = tuple(glob for glob in path.split("/") if glob not in ("", "."))
    if not globs or ".." in globs:
        raise SettingError(f"--exclude '{text}' names nothing within the folder. Give a pattern such as '*.tif'.")
    is_name = "/" not in path.rstrip("/")
    return Pattern(text, (_ANY_FOLDERS, *globs) if is_name else globs, path.endswith("/"))


def read_patterns(exclude: object) -> tuple[Pattern, ...]:
    """Take one glob, several or None. A text is not split at commas, since a name may hold one."""
    if exclude is None:
        return ()
    several = exclude if isinstance(exclude, Iterable) and not isinstance(exclude, str | bytes) else [exclude]
    return tuple(map(_pattern, several))


_SYSTEM_GLOBS = [
    (_pattern(f"{_ANY_FOLDERS}/{text}").globs, content) for content, texts in _SYSTEM_FOLDERS.items() for text in texts
]


def system_content(folder: str) -> str:
    """Say what a system or a program keeps in the folder at this path. Empty for a folder of the user's."""
    names = blind(folder).split("/")
    return next((content for globs, content in _SYSTEM_GLOBS if _fits(globs, names)), "")
