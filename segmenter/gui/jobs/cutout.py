"""The cut-out: the picture's subject, or a thing that the user marks, lifted off its ground."""

import functools
from collections.abc import Callable

import numpy as np
from PyQt6.QtGui import QColor, QPainter

from segmenter.gui.canvas import overlays, views
from segmenter.gui.canvas.drawing import Canvas
from segmenter.gui.canvas.overlays import DROP_COLOR, KEEP_COLOR
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import Stroke, Tool
from segmenter.gui.canvas.views import View
from segmenter.gui.dialogs.batch import BatchControls
from segmenter.gui.dialogs.subjects import SubjectChoices
from segmenter.gui.models.shared import Models
from segmenter.gui.panels.cutout import CutOutPanel
from segmenter.gui.records import Action, App, Job, Selection, has_picture, once_current
from segmenter.settings.cutouts import BOX, CUT_OUT_FORMATS, MARK, THE_SUBJECT, TOUCH

DIMMING = QColor(16, 16, 20, 175)
BATCH_SUMMARY = (
    "The subject of each image is written as NAME.cutout.png. Your marks, growing and feathering do not apply."
)


def _marking(tool: str, *, keep: bool) -> Callable[[Models, Stroke], None]:
    return lambda models, stroke: models.cutouts.add(tool, keep != stroke.is_reversed, stroke.points, stroke.radius)


def _draw(canvas: Canvas, painter: QPainter, *, ground: str = "", dimmed: bool = False) -> None:
    """Draw the cut-out on the colour `ground`, on the dimmed picture, or else on a chequerboard."""
    opened = canvas.document.opened
    assert opened
    port, seen = canvas.camera.viewport(), canvas.seen()
    preview, finished = canvas.cutouts.preview, canvas.cutouts.finished
    original = canvas.layer("original", port.photograph, opened.levels)
    painter.fillRect(seen, QColor(ground) if ground else canvas.checks)
    if preview is None or dimmed:
        painter.drawImage(seen, original)
    if preview is None:
        return
    alpha = canvas.layer("alpha", port.smoothly, finished.alpha if finished else preview, opened.picture.shape)
    if dimmed:
        painter.fillRect(seen, DIMMING)
    if finished:
        painter.drawImage(seen, canvas.layer("cut_out", port.photograph, finished.levels))
    else:
        painter.drawImage(seen, canvas.layer("cut_out", lambda one: views.through(original, one), alpha))
    if dimmed:
        painter.drawImage(seen, canvas.layer("edge", views.cut_edge, alpha, round(canvas.camera.ratio)))


def _draw_marks(canvas: Canvas, painter: QPainter) -> None:
    if canvas.shows_marks:
        overlays.marks(painter, canvas.camera, canvas.cutouts.edits)


def _has_cut_out(app: App) -> bool:
    return app.job is JOB and has_picture(app) and not app.models.cutouts.edits.is_blank


def _differs_from_subject(app: App) -> bool:
    return app.job is JOB and has_picture(app) and app.models.cutouts.edits != THE_SUBJECT


def _lacks_result(app: App) -> bool:
    return _has_cut_out(app) and not app.models.cutouts.finished


def _rgba(app: App) -> Callable[[], np.ndarray] | None:
    from segmenter.export.cutouts import cropped

    finished = app.models.cutouts.to_use()
    return (lambda: cropped(finished.rgba())) if finished else None


def _invert(app: App) -> None:
    cutouts = app.models.cutouts
    cutouts.change(inverted=not cutouts.edits.inverted)


def _make_segment(app: App) -> None:
    if finished := app.models.cutouts.to_use():
        app.models.editor.take(finished.alpha)


def _find_palette(app: App) -> None:
    app.models.palettes.take_from("cutout")
    app.document.take_up("palette")


def _export_selection(app: App) -> None:
    """In another job, this exports what is selected there as a cut-out."""
    from segmenter.export.cutouts import encode_cut_out

    dpi = app.exports.dpi
    if rgba := app.job.selection.rgba(app):
        app.exports.save("Export Cut-out", "cutout", CUT_OUT_FORMATS, lambda path: encode_cut_out(rgba(), path, dpi))


def _export_mask(app: App) -> None:
    from segmenter.export.cutouts import encode_cut_out

    dpi = app.exports.dpi
    if finished := app.models.cutouts.to_use():
        app.exports.save("Export Mask", "mask", CUT_OUT_FORMATS, lambda path: encode_cut_out(finished.alpha, path, dpi))


def _batch(models: Models) -> BatchControls:
    choices = SubjectChoices(models.document)
    return BatchControls(choices, choices.options, summary=lambda: BATCH_SUMMARY, needs_model=True)


# fmt: off
_TOOLS = (
    Tool("keep", "Keep", "plus-circle-outline", "A", "Click or paint what to keep. Alt or the right button drops.",
         use=_marking(MARK, keep=True), brushes=True, clicks_a_point=True, color=KEEP_COLOR, reversed_color=DROP_COLOR),
    Tool("drop", "Drop", "minus-circle-outline", "D", "Click or paint what to drop. Alt or the right button keeps.",
         use=_marking(MARK, keep=False), brushes=True, clicks_a_point=True,
         color=DROP_COLOR, reversed_color=KEEP_COLOR),
    Tool("box", "Box", "selection", "X", "Drag a box around the thing.", gesture="box", use=_marking(BOX, keep=True)),
    Tool("touch", "Touch up", "pencil-outline", "T",
         "A hard brush, applied after all that is under Finish. Alt or the right button rubs out.",
         use=_marking(TOUCH, keep=True), brushes=True, color=KEEP_COLOR, reversed_color=DROP_COLOR),
)
_VIEWS = (
    View("dimmed", "Dimmed", "The cut-out, with the rest of the picture dimmed",
         draw=functools.partial(_draw, dimmed=True)),
    View("checks", "Chequerboard", "The cut-out on a chequerboard", draw=_draw),
    View("white", "White", "The cut-out on white", draw=functools.partial(_draw, ground="white")),
    View("black", "Black", "The cut-out on black", draw=functools.partial(_draw, ground="black")),
)
_ACTIONS = (
    Action("find_subject", "Find the S&ubject", "Ctrl+U", "auto-fix",
           tip="Forget every mark, and start from the picture's subject", short="Subject",
           run=lambda app: app.models.cutouts.take_subject(), when=_differs_from_subject),
    Action("clear_cut_out", "&Clear the Cut-out", "Ctrl+Backspace", "close",
           tip="Forget the subject and every mark, to choose something else", short="Clear",
           run=lambda app: app.models.cutouts.clear(), when=_has_cut_out),
    Action("cut_out_segment", "Cut-out as a Re&gion", icon="puzzle-outline",
           tip="Make it one of the regions", short="As a region",
           run=once_current(_make_segment), when=_has_cut_out),
    Action("cut_out_palette", "Cut-out's &Palette", icon="palette-outline",
           tip="Find the palette of just this", short="Its palette",
           run=_find_palette, when=_has_cut_out),
)
_EXPORTS = (
    Action("export_cut_out", "&Cut-out…", "Ctrl+Shift+C", "export-variant",
           tip="As PNG or WebP, cropped to the thing", short="Export cut-out…",
           run=once_current(_export_selection), when=lambda app: app.job.selection.exists(app)),
    Action("export_mask", "&Mask…", icon="circle-box",
           tip="Its alpha as a grey picture, at full size", short="Export mask…",
           run=once_current(_export_mask), when=_has_cut_out),
)
# fmt: on
JOB: Job = Job(
    name="cutout",
    label="Cut out",
    tip="Lift the subject, or any other thing, off its ground",
    icon="content-cut",
    model=lambda models: models.cutouts,
    panel=lambda app: CutOutPanel(app.canvas, app.actions, _TOOLS),
    scene=Scene(tools=_TOOLS, views=_VIEWS, overlay=_draw_marks),
    selection=Selection(exists=_has_cut_out, rgba=_rgba, can_invert=_has_cut_out, invert=_invert),
    actions=_ACTIONS,
    exports=_EXPORTS,
    export=_export_selection,
    can_export=_has_cut_out,
    lacks_result=_lacks_result,
    batch=_batch,
)
