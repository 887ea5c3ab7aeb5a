"""What the jobs that split a picture into segments share."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from PyQt6.QtGui import QColor

from segmenter.errors import counted
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import SEGMENT_TOOLS
from segmenter.gui.canvas.views import View
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.batch import BatchControls
from segmenter.gui.dialogs.export import ExportChoices
from segmenter.gui.models.lazy import work
from segmenter.gui.models.shared import Models
from segmenter.gui.models.words import in_words_of
from segmenter.gui.panels.segments import SegmentPanel
from segmenter.gui.records import Action, App, Callback, Job, Selection, once_current
from segmenter.settings.jobs import SEGMENT_JOBS
from segmenter.settings.segmentation import BASIC, DEEP, STYLE
from segmenter.settings.styles import STYLES


def has_segments(app: App) -> bool:
    document = app.document
    return document.is_segmenting_job and (document.is_current or document.segmenting.busy)


def has_result(app: App) -> bool:
    return app.job.exports is RESULT_EXPORTS and bool(app.job.can_export(app))


def can_select(app: App) -> bool:
    return app.canvas.selects and app.document.is_current and not app.models.editor.busy


def _selected_count(app: App) -> int:
    return len(app.document.selection) if can_select(app) else 0


def _selected_rgba(app: App) -> Callable[[], np.ndarray] | None:
    result, selection = app.document.result, app.document.selection
    return (lambda: work.selection_cut_out(result, selection)) if result and selection else None


def _recolor(app: App) -> None:
    assert app.document.result
    present = app.document.result.colors[min(app.document.selection) - 1]
    if color := questions.ask_color(app.window, QColor(*present.tolist())):
        app.models.editor.recolor((color.red(), color.green(), color.blue()))


def _name(app: App) -> None:
    assert app.document.result
    present = work.own_name(app.document.result, min(app.document.selection))
    title = app.document.worded("Name the Segment")
    name = questions.ask_text(app.window, title, "Its name in tables, SVG and layers", present)
    if name is not None:
        app.models.editor.name(name)


def export_view(app: App) -> None:
    app.exports.export_result(app.job.result(app), app.canvas.present_view.export, "svg")


def _exporting(*exports: str) -> Callback:
    return once_current(lambda app: app.exports.export_result(app.job.result(app), *exports))


def _panel(app: App) -> SegmentPanel:
    buttons = {job.name: job.buttons for job in app.jobs.values() if job.panel is _panel}
    return SegmentPanel(app.canvas, app.actions, buttons)


def segment_batch(job: str, chosen: tuple[str, ...], others: tuple[str, ...]) -> Callable[[Models], BatchControls]:
    """Declare a job's batch, with the exports that are ticked at first and the others that it offers."""
    worded = functools.partial(in_words_of, STYLE.check(SEGMENT_JOBS[job].get(STYLE.name)))

    def make(models: Models) -> BatchControls:
        document, choices = models.document, ExportChoices(chosen, offered=chosen + others, worded=worded)

        def options() -> dict[str, Any]:
            settings = document.state.partition_of(job).settings
            files = {"exports": choices.chosen(), "page": choices.chosen_page()}
            goes_without = STYLES[settings.style].uses_paints and not document.deep_model.is_ready
            return settings.as_dict() | files | ({"features": BASIC} if goes_without else {})

        def summary() -> str:
            settings = document.state.partition_of(job).settings
            count = len(settings.cuts) + 1 if settings.cuts else settings.segments
            amount = counted(count, "segment") if count else "as many segments as each image suggests"
            amount = "your own colours" if settings.palette else amount
            finds_objects = settings.features == DEEP and STYLES[settings.style].merges_superpixels
            return worded(f"With this job's settings: {amount}{', finding whole objects' if finds_objects else ''}.")

        return BatchControls(choices, options, summary=summary)

    return make


SELECTED_SEGMENTS = Selection(
    exists=_selected_count,
    rgba=_selected_rgba,
    can_invert=can_select,
    invert=lambda app: app.models.editor.invert_selection(),
)
# fmt: off
EDITS = (
    Action("merge", "&Merge", "M", "call-merge", tip="Join the selected segments",
           run=lambda app: app.models.editor.merge(), when=lambda app: _selected_count(app) > 1),
    Action("split", "&Split", "S", "call-split", tip="Split the selected segment at its strongest border",
           run=lambda app: app.models.editor.split(), when=_selected_count),
    Action("recolor", "Recol&our…", "C", "format-color-fill", tip="Repaint the selected segments", short="Colour",
           run=_recolor, when=_selected_count),
    Action("name", "Nam&e…", "R", "tag-outline", tip="Name the selected segments", short="Name",
           run=_name, when=_selected_count),
)
RESULT_EXPORTS = (
    Action("export_view", "This &View…", icon="export-variant",
           tip="As it is on screen, or as SVG", short="Export picture…",
           run=once_current(lambda app: app.job.export(app)), when=has_result),
    Action("export_svg", "Vec&tors…", icon="vector-curve",
           tip="Clean shapes as SVG, grouped by colour", short="Export SVG…",
           run=_exporting("svg"), when=has_result),
    Action("export_numbers", "&Sheet to Paint…", icon="numeric",
           tip="See a PDF to paint by numbers, and export it", short="Export sheet to paint…",
           run=once_current(lambda app: app.exports.preview_sheet(app.job.result(app))), when=has_result),
    Action("export_layers", "&Layers…", icon="layers-outline",
           tip="OpenRaster, for Krita and GIMP", short="Export layers…",
           run=_exporting("layers"), when=has_result),
    Action("export_labels", "La&bel Map…", icon="grid",
           tip="Each pixel's number, or GeoJSON", short="Export label map…",
           run=_exporting("labels", "tiff", "npy", "geojson"), when=has_result),
)
# fmt: on


def segment_scene(*views: View) -> Scene:
    return Scene(tools=SEGMENT_TOOLS, views=views, selects=lambda models: True)


segment_job = functools.partial(
    Job,
    panel=_panel,
    selection=SELECTED_SEGMENTS,
    exports=RESULT_EXPORTS,
    export=export_view,
    can_export=has_segments,
    result=lambda app: app.document.result,
    lacks_result=lambda app: not app.document.result,
)
"""Declares such a job. Its first settings are a row of `settings.jobs.SEGMENT_JOBS`."""
