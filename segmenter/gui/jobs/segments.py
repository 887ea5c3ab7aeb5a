"""What the jobs that split a picture into segments share."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from PyQt6.QtGui import QColor

from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import SEGMENT_TOOLS
from segmenter.gui.canvas.views import View
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.batch import BatchControls
from segmenter.gui.dialogs.export import ExportChoices
from segmenter.gui.models.lazy import work
from segmenter.gui.models.shared import Models
from segmenter.gui.panels.segments import SegmentPanel
from segmenter.gui.records import Action, App, Callback, Job, Selection, once_current
from segmenter.settings.exports import USUAL_EXPORTS
from segmenter.settings.segmentation import DEEP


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
    name = questions.ask_text(app.window, "Name the Segment", "Its name in tables, SVG and layers", present)
    if name is not None:
        app.models.editor.name(name)


def export_view(app: App) -> None:
    app.exports.export_result(app.job.result(app), app.canvas.present_view.export, "svg")


def _exporting(*exports: str) -> Callback:
    return once_current(lambda app: app.exports.export_result(app.job.result(app), *exports))


def _panel(app: App) -> SegmentPanel:
    buttons = {job.name: job.buttons for job in app.jobs.values() if job.panel is _panel}
    return SegmentPanel(app.canvas, app.actions, buttons)


def _batch(models: Models) -> BatchControls:
    choices = ExportChoices(USUAL_EXPORTS)

    def options() -> dict[str, Any]:
        return models.document.settings.as_dict() | {"exports": choices.chosen(), "page": choices.chosen_page()}

    def summary() -> str:
        settings = models.document.settings
        count = f"{settings.segments} segments" if settings.segments else "as many segments as each image suggests"
        count = "your own colours" if settings.palette else count
        objects = ", finding whole objects" if settings.features == DEEP else ""
        return f"With the present settings: {settings.style} style, {count}{objects}."

    return BatchControls(choices, options, summary=summary)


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
    Action("recolor", "Recol&our…", "C", "format-color-fill", tip="Give the selected segments a colour", short="Colour",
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
           tip="A PDF to paint by numbers", short="Export sheet to paint…",
           run=_exporting("numbers"), when=has_result),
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
    batch=_batch,
)
"""Declares such a job. Its first settings are a row of `settings.jobs.SEGMENT_JOBS`."""
