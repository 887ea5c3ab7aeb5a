"""Classes: teach them with a few strokes, and find them in every picture of a folder."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtGui import QColor

from segmenter.errors import counted
from segmenter.gui.canvas import classes as drawing
from segmenter.gui.canvas.overlays import WHITE
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.canvas.tools import Stroke, Tool
from segmenter.gui.canvas.views import ORIGINAL, View
from segmenter.gui.dialogs import questions
from segmenter.gui.dialogs.batch import BatchControls
from segmenter.gui.dialogs.classes import ClassChoices
from segmenter.gui.jobs.segments import RESULT_EXPORTS, export_view
from segmenter.gui.models.lazy import classes_work, work
from segmenter.gui.models.shared import Models
from segmenter.gui.panels.classes import ClassesPanel
from segmenter.gui.records import Action, App, Job, Selection, has_picture, once_current
from segmenter.settings.classes import CLASSIFIER_SUFFIX
from segmenter.settings.jobs import CLASSES_JOB
from segmenter.settings.segmentation import DEEP

if TYPE_CHECKING:
    from segmenter.classes.trained import Trained

NAME_PROMPT = "Its name in the list, and in every table and file"


def _paint(models: Models, stroke: Stroke) -> None:
    models.teacher.paint(stroke.points, stroke.radius, erase=stroke.is_reversed)


def _erase(models: Models, stroke: Stroke) -> None:
    models.teacher.paint(stroke.points, stroke.radius, erase=True)


def _chosen_color(models: Models) -> QColor:
    return QColor(*models.teacher.chosen_class.rgb)


def _is_on_show(app: App) -> bool:
    return app.job is JOB and has_picture(app)


def _has_classifier(app: App) -> bool:
    return app.job is JOB and app.models.classes.can_classify


def _has_result(app: App) -> bool:
    classes = app.models.classes
    return _has_classifier(app) and has_picture(app) and bool(classes.result or not classes.problem)


def _take_brush(app: App) -> None:
    app.canvas.adjust(tool=PAINT.name)


def _add(app: App) -> None:
    teacher = app.models.teacher
    if (name := questions.ask_text(app.window, "Add a Class", NAME_PROMPT, teacher.unused_name())) is not None:
        teacher.add_class(name)
        _take_brush(app)


def _name(app: App) -> None:
    teacher = app.models.teacher
    if (name := questions.ask_text(app.window, "Name the Class", NAME_PROMPT, teacher.chosen_class.name)) is not None:
        teacher.rename(name)


def _recolor(app: App) -> None:
    if color := questions.ask_color(app.window, _chosen_color(app.models)):
        app.models.teacher.recolor((color.red(), color.green(), color.blue()))


def _step(app: App, by: int) -> None:
    app.models.teacher.choose(app.models.teacher.chosen + by)
    _take_brush(app)


def _save_classifier(app: App) -> None:
    def save(trained: "Trained") -> None:
        formats = {CLASSIFIER_SUFFIX: "Segmenter classifier"}
        app.exports.save("Save Classifier", "classifier", formats, lambda _: classes_work.encode_classifier(trained))

    app.exports.worker.submit("Learning the classes", app.models.classes.classifier_getter(), save)


def _apply_to_folder(app: App) -> None:
    opened = app.document.opened
    app.batch.show_for(opened.picture.path.parent if opened and opened.picture.path else None)


def _rgba(app: App) -> Callable[[], np.ndarray] | None:
    """The chosen class is what is copied, or exported as a cut-out."""
    result, teacher = app.models.classes.result, app.models.teacher
    number = teacher.chosen
    if result and result.areas[number - 1]:
        return lambda: work.selection_cut_out(result, frozenset({number}))
    app.document.failed.emit(f"This picture has no '{teacher.chosen_class.name}'. Choose another class.")
    return None


def _export(app: App) -> None:
    result = app.models.classes.result
    if app.canvas.present_view is not OVERLAY:
        export_view(app)
    elif result:
        tint = app.canvas.opacity * drawing.TINT / drawing.OPAQUE
        formats = {".png": "PNG of the overlay"}
        app.exports.save("Export", "overlay", formats, lambda _: classes_work.overlay_png(result, tint))


def _batch(models: Models) -> BatchControls:
    choices, classes = ClassChoices(), models.classes

    def options() -> dict[str, Any]:
        get_trained = classes.classifier_getter()
        return choices.options() | {"classes": lambda: classes_work.Classifier(get_trained())}

    def summary() -> str:
        taught = counted(len(classes.teaching.pictures), "picture")
        features = "what things look like" if classes.kind == DEEP else "colour and texture"
        return f"With the classes taught on {taught}, going by {features}. classes.csv has a row for each image."

    return BatchControls(choices, options, summary=summary)


# fmt: off
PAINT = Tool("paint", "Paint", "brush", "F", "Paint the chosen class. Alt or the right button erases.",
             use=_paint, brushes=True, color=_chosen_color, reversed_color=WHITE)
_TOOLS = (
    PAINT,
    Tool("erase", "Erase", "eraser", "E", "Rub out strokes of any class.", use=_erase, brushes=True, color=WHITE),
)
OVERLAY = View("overlay", "Overlay", "Each class's colour over the picture", draw=drawing.draw_overlay, outlined=True)
_VIEWS = (
    OVERLAY,
    View("classes", "Flat", "Each class in its own colour", draw=drawing.draw_flat),
    View("unsure", "Unsure", "It glows where it is unsure, and where a stroke helps most", draw=drawing.draw_unsure),
    ORIGINAL,
)
_ACTIONS = (
    Action("add_class", "&Add a Class…", "Ctrl+N", "plus", short="Add", run=_add, when=_is_on_show),
    Action("name_class", "&Name the Class…", "F2", "tag-outline", short="Name", run=_name, when=_is_on_show),
    Action("color_class", "C&olour the Class…", icon="format-color-fill", short="Colour",
           run=_recolor, when=_is_on_show),
    Action("remove_class", "&Remove the Class", icon="minus",
           tip="Remove the class, with its strokes on every picture", short="Remove",
           run=lambda app: app.models.teacher.remove_class(),
           when=lambda app: _is_on_show(app) and len(app.models.teacher.teaching.classes) > 1),
    Action("previous_class", "Pre&vious Class", "Q", run=lambda app: _step(app, -1), when=_is_on_show),
    Action("next_class", "Ne&xt Class", "W", run=lambda app: _step(app, 1), when=_is_on_show),
    Action("open_classifier", "Open Class&ifier…", icon="folder-open-outline",
           tip="Open a classifier, to use it or teach it further", short="Open…",
           run=lambda app: app.files.choose_classifier()),
    Action("save_classifier", "Save Classi&fier…", icon="content-save-outline",
           tip="Save the classifier, for other pictures and for the command line", short="Save…",
           run=once_current(_save_classifier), when=_has_classifier),
    Action("batch_classes", "Appl&y to Folder…", icon="folder-multiple-image",
           tip="Find and measure the classes in every picture of a folder", short="Apply to folder…",
           run=_apply_to_folder, when=_has_classifier),
    Action("classes_afresh", "C&lear the Classes", icon="close",
           tip="Start afresh: forget the classes, and the strokes on every picture", short="Clear",
           run=lambda app: app.files.start_classes_afresh(),
           when=lambda app: app.job is JOB and not app.models.teacher.teaching.is_blank),
)
# fmt: on
JOB: Job = Job(
    name=CLASSES_JOB,
    label="Classes",
    tip="Teach it classes with a few strokes, and measure them in a whole folder",
    icon="tag-multiple-outline",
    model=lambda models: models.classes,
    panel=lambda app: ClassesPanel(app.canvas, app.actions, _TOOLS, app.files.open),
    scene=Scene(tools=_TOOLS, views=_VIEWS, overlay=drawing.draw_strokes),
    selection=Selection(exists=_has_result, rgba=_rgba, can_invert=lambda app: False, invert=lambda app: None),
    actions=_ACTIONS,
    exports=RESULT_EXPORTS,
    export=_export,
    can_export=_has_result,
    result=lambda app: app.models.classes.result,
    lacks_result=lambda app: _has_result(app) and not app.models.classes.result,
    batch=_batch,
)
