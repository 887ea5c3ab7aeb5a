"""The palette: the colours of a picture, or of a part of it."""

from typing import Any

import numpy as np
from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QGridLayout, QGroupBox

from segmenter.gui import fields
from segmenter.gui.canvas import overlays
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import SELECT, Stroke, Tool
from segmenter.gui.canvas.views import ORIGINAL, View
from segmenter.gui.dialogs.batch import BatchControls
from segmenter.gui.jobs import cutout
from segmenter.gui.jobs.segments import SELECTED_SEGMENTS
from segmenter.gui.models.shared import Models
from segmenter.gui.panels.palette import PalettePanel
from segmenter.gui.records import Action, App, Job, once_current
from segmenter.settings.jobs import SUBJECT_SOURCE
from segmenter.settings.palette import PALETTE_FORMATS

FORMAT_COLUMNS = 6


def _take_rectangle(models: Models, box: Stroke) -> None:
    (left, top), (right, bottom) = ((int(x), int(y)) for x, y in box.points)
    models.palettes.take_from("rectangle", (left, top, right - left, bottom - top))


def _draw_rectangle(canvas: Canvas, painter: QPainter) -> None:
    if canvas.palettes.rect:
        left, top, width, height = canvas.palettes.rect
        overlays.box(painter, canvas.camera, [(left, top), (left + width, top + height)])


def _panel(app: App) -> PalettePanel:
    panel = PalettePanel(app.models.palettes, app.document.deep_model, app.actions)
    panel.swatches.pointed.connect(lambda swatch: app.canvas.adjust(lit_swatch=swatch))
    panel.copied.connect(app.exports.finished)
    return panel


def _has_palette(app: App) -> bool:
    return bool(app.models.palettes.palette)


def _export_palette(app: App) -> None:
    from segmenter.export.palettes import encode_palette, format_notes

    palette, opened = app.models.palettes.palette, app.document.opened
    if palette and opened:
        pictures = [opened.picture]
        path = app.exports.save(
            "Export Palette", "palette", PALETTE_FORMATS, lambda to: encode_palette(palette, to, pictures)
        )
        for note in format_notes(palette, path) if path else ():
            app.document.remarked.emit(note)


def _export_repainted(app: App) -> None:
    from segmenter.export.pictures import with_alpha
    from segmenter.export.png import png

    palette, opened = app.models.palettes.palette, app.document.opened
    if palette and opened:
        picture = opened.picture
        app.exports.save(
            "Export Repainted Picture",
            "repainted",
            {".png": "PNG"},
            lambda _: png(with_alpha(palette.repaint(picture).rgb, picture.alpha), picture.dpi),
        )


def _export_swatch_map(app: App) -> None:
    from segmenter.export.png import png

    labels, dpi = app.models.palettes.labels, app.exports.dpi
    if labels is not None:
        app.exports.save(
            "Export Swatch Numbers", "swatches", {".png": "16-bit PNG"}, lambda _: png(labels.astype(np.uint16), dpi)
        )


def _export_view(app: App) -> None:
    if app.canvas.present_view.repainted:
        _export_repainted(app)
    else:
        _export_palette(app)


class PaletteChoices(QGroupBox):
    """The choices of a batch of palettes."""

    def __init__(self, models: Models) -> None:
        super().__init__("Palette files")
        self._document = models.document
        self._palettes = models.palettes
        self._cutouts = models.cutouts
        self._job = ""
        """The one that the batch runs."""
        grid = QGridLayout(self)
        self.boxes = {suffix: fields.Switch(suffix, what) for suffix, what in PALETTE_FORMATS.items()}
        self.boxes[".json"].setChecked(True)
        for place, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(place, FORMAT_COLUMNS))
        self.same = fields.Switch("Use the panel's palette for every image", "Only its shares are then measured")
        grid.addWidget(self.same, grid.rowCount(), 0, 1, FORMAT_COLUMNS)
        self._palettes.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self.same.setEnabled(bool(self._palettes.palette))

    def follow(self, job: str) -> None:
        self._job = job

    @property
    def of_subjects(self) -> bool:
        """Whether the batch is of Cut out, or of a subject's palette."""
        source, job = self._palettes.source, self._job
        shows_subject = source == SUBJECT_SOURCE or (source == "cutout" and self._cutouts.edits.subject)
        return job == cutout.JOB.name or (job == JOB.name and shows_subject)

    def options(self) -> dict[str, Any]:
        settings = self._palettes.settings
        formats = [suffix for suffix, box in self.boxes.items() if box.isChecked()]
        options = {name: getattr(settings, name) for name in ("skip_white", "skip_black", "trim")}
        options |= {"palette": settings.colors or "auto", "palette_formats": formats}
        if self._job == JOB.name and not self.of_subjects:
            options |= self._document.partition.reading | {"exports": ()}
        flat_art = self._document.state.flat_art
        if self._job == flat_art.job and flat_art.settings.palette:
            return options | {"use": flat_art.settings.palette}
        if self.same.isChecked() and self._palettes.palette:
            return options | {"use": self._palettes.palette}
        return options | {"keep": settings.keep, "drop": settings.drop}


def _batch(models: Models) -> BatchControls:
    choices = PaletteChoices(models)
    switch = fields.Switch("Palettes too", "With the Palette panel's count, locked colours and what it leaves out")
    return BatchControls(
        choices,
        choices.options,
        switch,
        summary=lambda: "Each palette is of the subject alone." if choices.of_subjects else "",
        beside=lambda: cutout.JOB.name if choices.of_subjects else "",
        follow=choices.follow,
    )


REPAINTED = View("repainted", "Repainted", "The picture in the colours of its palette", repainted=True)
RECTANGLE = Tool("rectangle", "Rectangle", icon="", key="", tip="", gesture="box", use=_take_rectangle)
"""It has no button. It acts whenever the palette is taken from a rectangle."""
# fmt: off
_EXPORTS = (
    Action("palette", "&Palette…", "Ctrl+Shift+E", "export-variant",
           tip="As a card, or for Adobe, GIMP, Krita, Procreate or the web", short="Export palette…",
           run=once_current(_export_palette), when=_has_palette),
    Action("repainted", "&Repainted Picture…", icon="image-outline",
           run=once_current(_export_repainted), when=_has_palette),
    Action("swatch_map", "Swatch &Numbers…", icon="numeric", run=once_current(_export_swatch_map), when=_has_palette),
)
# fmt: on
JOB: Job = Job(
    name="palette",
    label="Palette",
    tip="Find the picture's true colours",
    icon="palette-outline",
    model=lambda models: models.palettes,
    panel=_panel,
    beside="palette",
    scene=Scene(
        tools=(SELECT,),
        views=(ORIGINAL, REPAINTED),
        selects=lambda models: models.palettes.source == "selection",
        forced_tool=lambda models: RECTANGLE if models.palettes.source == "rectangle" else None,
        overlay=_draw_rectangle,
    ),
    selection=SELECTED_SEGMENTS,
    exports=_EXPORTS,
    export=_export_view,
    can_export=_has_palette,
    lacks_result=lambda app: app.models.palettes.labels is None,
    batch=_batch,
)
