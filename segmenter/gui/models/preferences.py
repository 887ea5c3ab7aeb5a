"""What the app remembers between runs: layout, theme, job, features, recent files and folders."""

from pathlib import Path
from typing import Any

from PyQt6.QtCore import QSettings

VERSION = 1
MOST_RECENT = 10


class Preferences:
    def __init__(self) -> None:
        self._store = QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "Segmenter", "Segmenter")
        if not self._store.contains("format_version"):
            self._store.setValue("format_version", VERSION)

    def get(self, key: str, default: Any) -> Any:
        """Return a stored value of the same type as `default`, or else `default`."""
        try:
            return self._store.value(key, default, type(default))
        except TypeError:
            return default

    def put(self, key: str, value: Any) -> None:
        self._store.setValue(key, value)
        self._store.sync()

    @property
    def backups(self) -> Path:
        """The folder for copies of unsaved work."""
        return Path(self._store.fileName()).with_name("unsaved")

    def recent(self) -> list[Path]:
        return [Path(one) for one in self.get("recent", []) if isinstance(one, str) and one]

    def add_recent(self, path: Path) -> None:
        self.put("recent", list(map(str, dict.fromkeys([path, *self.recent()])))[:MOST_RECENT])
