"""How anything leaves the app, and the exports that belong to no single job."""

import functools
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QWidget

from segmenter.errors import counted
from segmenter.export.files import write_files
from segmenter.export.names import name_after
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.clipboard import Clipping, clipping_of, put_on_clipboard
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.comparison import ComparisonDialog
from segmenter.gui.dialogs.export import ExportDialog, takes_page
from segmenter.gui.dialogs.flatten import FlattenDialog
from segmenter.gui.dialogs.sheet import SheetDialog
from segmenter.gui.models.lazy import comparison_work
from segmenter.gui.models.preferences import Preferences
from segmenter.gui.models.saving import Keeper
from segmenter.gui.models.words import in_words_of
from segmenter.settings.exports import EXPORTS, USUAL_EXPORTS
from segmenter.settings.files import settings_document
from segmenter.settings.pages import USUAL_PAGE, read_page

if TYPE_CHECKING:
    from segmenter.result import Segmentation

LOOKS_BLACK = "A label map holds numbers, so it looks black in a viewer. For a picture, export the view Labels or Flat."


class ExportActions(QObject):
    finished = pyqtSignal(str)

    def __init__(self, canvas: Canvas, keeper: Keeper, preferences: Preferences) -> None:
        QObject.__init__(self, canvas)
        self._canvas, self._keeper, self._preferences = canvas, keeper, preferences
        self._document = canvas.document
        self.worker = self._document.activity.new_worker(newest_wins=False)
        self.flattening = FlattenDialog(canvas, self._document)
        self.flattening.accepted.connect(self._export_flattened)
        self.sheet = SheetDialog(canvas, self._document.activity)
        self.sheet.accepted.connect(self._export_sheet)

    def folder(self) -> str:
        opened = self._document.opened
        beside = self._keeper.path or (opened.picture.path if opened else None)
        return self._preferences.get("export_folder", str(beside.parent if beside else Path.home()))

    @property
    def dpi(self) -> tuple[float, float] | None:
        return self._document.opened.picture.dpi if self._document.opened else None

    @property
    def _inputs(self) -> list[Path | None]:
        opened = self._document.opened
        return [self._keeper.path, opened.picture.path if opened else None]

    def _ask_path(self, parent: QWidget, title: str, ending: str, formats: dict[str, str]) -> Path | None:
        stem = name_after(Path(self._keeper.name), [f"-{ending}{suffix}" for suffix in formats])
        name = f"{stem}-{ending}" if self._document.opened else ending
        if path := questions.ask_save_path(parent, title, Path(self.folder(), name), formats):
            self._preferences.put("export_folder", str(path.parent))
        return path

    def save(self, title: str, ending: str, formats: dict[str, str], encode: Callable[[Path], bytes]) -> Path | None:
        """Ask for a file, and have a worker write what `encode` gives for it. `ending` ends the name suggested."""
        if path := self._ask_path(self._canvas, title, ending, formats):
            inputs = self._inputs
            self.worker.submit(
                "Exporting",
                lambda: write_files([(path, encode(path))], inputs),
                lambda _: self.finished.emit(f"Exported {path}"),
            )
        return path

    def export_comparison(self, dialog: ComparisonDialog) -> None:
        begun, trials, inputs = dialog.model.begun, dialog.model.trials, self._inputs
        assert begun
        if path := self._ask_path(dialog, "Export Comparison", "methods", {".png": "PNG"}):
            self.worker.submit(
                "Exporting",
                lambda: comparison_work.write_comparison(begun.comparison.original, trials, path, None, inputs),
                lambda paths: self.finished.emit(f"Exported {path}, with {paths[-1].name} beside it"),
            )

    def export_result(self, result: "Segmentation | None", *exports: str) -> None:
        """Ask for one file, in the format of the first export or of another."""
        from segmenter.export.results import result_files

        if not result:
            return
        page = read_page(USUAL_PAGE)
        by_suffix = {EXPORTS[name].suffix: name for name in exports}

        def encode(path: Path) -> bytes:
            return next(result_files(result, path.parent, "", (by_suffix[path.suffix.lower()],), page))[1]

        ending = self._document.job if EXPORTS[exports[0]].named_after_job else exports[0]
        formats = {suffix: EXPORTS[name].file_type for suffix, name in by_suffix.items()}
        path = self.save("Export", ending, formats, encode)
        if path and EXPORTS[by_suffix[path.suffix.lower()]].holds_labels:
            self._document.remarked.emit(LOOKS_BLACK)

    def preview_sheet(self, result: "Segmentation | None") -> None:
        if result:
            self.sheet.preview(result, self._preferences.get("page", USUAL_PAGE))

    def _export_sheet(self) -> None:
        content, export = self.sheet.content, EXPORTS["numbers"]
        self._preferences.put("page", self.sheet.paper.name)
        self.save("Export", "numbers", {export.suffix: export.file_type}, lambda _: content)

    def export_more(self, result: "Segmentation | None") -> None:
        from segmenter.export.results import result_name, result_paths, write_result

        if not result:
            return
        project = self._keeper.path
        worded = functools.partial(in_words_of, result.settings.style)
        chosen = self._preferences.get("exports", " ".join(USUAL_EXPORTS)).split()
        page = self._preferences.get("page", USUAL_PAGE)
        suggested = result_name(Path(self._keeper.name), EXPORTS)
        dialog = ExportDialog(self._canvas, self.folder(), suggested, chosen, page, worded)
        if not dialog.exec():
            return
        folder = dialog.folder.path()
        name = dialog.name.text()
        exports = dialog.choices.chosen()
        taken = [path.name for path in result_paths(folder, name, exports) if os.path.exists(path)]
        if taken and not questions.confirm(self._canvas, f"Replace {', '.join(taken)}?", "Replace"):
            return
        self._preferences.put("export_folder", str(folder))
        self._preferences.put("exports", " ".join(exports))
        paper = read_page(dialog.choices.chosen_page())
        if takes_page(exports):
            self._preferences.put("page", paper.name)

        def done(paths: list[Path]) -> None:
            self.finished.emit(f"Exported {counted(len(paths), 'file')} to {folder}")

        write = functools.partial(write_result, result, folder, name, exports, paper, project, is_agreed=True)
        self.worker.submit("Exporting", write, done)

    def _export_flattened(self) -> None:
        from segmenter.export.flattened import flattened_png

        assert self._document.opened
        picture = self._document.opened.picture
        bandwidths = list(self.flattening.bandwidths.values())
        self.save(
            "Export Flattened Picture", "flattened", {".png": "PNG"}, lambda _: flattened_png(picture, *bandwidths)
        )

    def copy(self, rgba: Callable[[], np.ndarray]) -> None:
        """Put a picture on the clipboard. A worker calls `rgba` for it."""
        dpi = self.dpi

        def done(clipping: Clipping) -> None:
            put_on_clipboard(clipping)
            self.finished.emit("Copied")

        self.worker.submit("Copying", lambda: clipping_of(rgba(), dpi), done)

    def save_settings(self) -> None:
        text = json.dumps(settings_document(self._document.settings), indent=2) + "\n"
        self.save("Save Settings", "settings", {".json": "Segmenter settings"}, lambda _: text.encode())
