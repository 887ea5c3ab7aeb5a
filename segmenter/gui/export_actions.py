"""Everything that leaves the app or enters it beside the picture: exports, cut-outs and settings files."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtWidgets import QApplication, QFileDialog, QWidget

from segmenter.errors import SegmenterError
from segmenter.export.files import write_files
from segmenter.gui.canvas.viewport import to_qimage
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.export import ExportDialog
from segmenter.gui.models.document import Document, jobs
from segmenter.gui.models.history import Colouring
from segmenter.gui.models.palette import PaletteModel
from segmenter.gui.models.preferences import Preferences
from segmenter.settings.exports import USUAL_EXPORTS
from segmenter.settings.files import read_settings, settings_document
from segmenter.settings.pages import USUAL_PAGE, read_page
from segmenter.settings.palette import PALETTE_FORMATS


class ExportActions(QObject):
    finished = pyqtSignal(str)

    def __init__(self, window: QWidget, document: Document, palettes: PaletteModel, preferences: Preferences) -> None:
        QObject.__init__(self, window)
        self._window, self._document, self._palettes, self._preferences = window, document, palettes, preferences
        self.worker = document.new_worker(newest_wins=False)

    def _folder(self) -> str:
        return self._preferences.get("export_folder", str(Path.home()))

    def _save(
        self,
        title: str,
        ending: str,
        formats: dict[str, str],
        encode: Callable[[Path], bytes],
        holds: Colouring | None = None,
    ) -> Path | None:
        """`holds` is the state whose edits the file keeps."""
        document = self._document
        start = Path(self._folder(), (Path(document.name).stem + "-" if document.opened else "") + ending)
        if path := questions.ask_save_path(self._window, title, start, formats):
            self._preferences.put("export_folder", str(path.parent))
            source = document.opened.picture.path if document.opened else None

            def done(_: object) -> None:
                if holds:
                    document.mark_exported(holds)
                self.finished.emit(f"Saved {path}")

            self.worker.submit("Saving", lambda: write_files([(path, encode(path))], [source]), done)
        return path

    def export_result(self) -> None:
        from segmenter.export.results import result_paths, write_result

        result, state = self._document.result, self._document.cut
        chosen = self._preferences.get("exports", " ".join(USUAL_EXPORTS)).split()
        page = self._preferences.get("page", USUAL_PAGE)
        dialog = ExportDialog(self._window, self._folder(), Path(self._document.name).stem, chosen, page)
        if not result or not dialog.exec():
            return
        folder, name, exports = dialog.folder.path(), dialog.name.text(), dialog.choices.chosen()
        taken = [path.name for path in result_paths(folder, name, exports) if os.path.exists(path)]
        if taken and not questions.confirm(self._window, f"Replace {', '.join(taken)}?", "Replace"):
            return
        self._preferences.put("export_folder", str(folder))
        self._preferences.put("exports", " ".join(exports))
        paper = read_page(dialog.choices.chosen_page())
        if "numbers" in exports:
            self._preferences.put("page", paper.name)

        def done(paths: list[Path]) -> None:
            self._document.mark_exported(state)
            self.finished.emit(f"Exported {len(paths)} file{'s' * (len(paths) > 1)} to {folder}")

        # The user has agreed to replace whatever has these names.
        self.worker.submit("Exporting", lambda: write_result(result, folder, name, exports, paper, check=None), done)

    def export_palette(self) -> None:
        from segmenter.export.palettes import encode_palette, format_notes

        palette, opened = self._palettes.palette, self._document.opened
        if palette and opened:
            path = self._save(
                "Export Palette",
                "palette",
                PALETTE_FORMATS,
                lambda path: encode_palette(palette, path, [opened.picture]),
                holds=self._document.colouring,
            )
            for note in format_notes(palette, path) if path else ():
                self._document.remarked.emit(note)

    def export_repainted(self) -> None:
        from segmenter.export.pictures import png, with_alpha

        palette, opened = self._palettes.palette, self._document.opened
        if palette and opened:
            picture = opened.picture
            self._save(
                "Export Repainted Picture",
                "repainted",
                {".png": "PNG"},
                lambda _: png(with_alpha(palette.repaint(picture).rgb, picture.alpha)),
            )

    def export_swatch_map(self) -> None:
        from segmenter.export.pictures import png

        if (labels := self._palettes.labels) is not None:
            self._save("Export Swatch Numbers", "swatches", {".png": "16-bit PNG"}, lambda _: png(labels))

    def save_cut_out(self) -> None:
        from segmenter.export.pictures import png

        result, selection = self._document.result, self._document.selection
        self._save(
            "Save Cut-out", "cutout", {".png": "PNG"}, lambda _: png(jobs().selection_cut_out(result, selection))
        )

    def copy_cut_out(self) -> None:
        result, selection = self._document.result, self._document.selection

        def done(image: Any) -> None:
            clipboard: Any = QApplication.clipboard()
            clipboard.setImage(image)
            self.finished.emit("Copied the selection")

        self.worker.submit("Copying", lambda: to_qimage(jobs().selection_cut_out(result, selection)), done)

    def save_settings(self) -> None:
        text = json.dumps(settings_document(self._document.settings), indent=2) + "\n"
        self._save("Save Settings", "settings", {".json": "Segmenter settings"}, lambda _: text.encode())

    def load_settings(self, path: Path | None = None) -> None:
        name = (
            path or QFileDialog.getOpenFileName(self._window, "Load Settings", self._folder(), "Settings (*.json)")[0]
        )
        try:
            if name:
                self._document.apply(read_settings(Path(name)))
        except SegmenterError as error:
            self._document.failed.emit(str(error))
