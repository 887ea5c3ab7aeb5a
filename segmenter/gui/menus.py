"""The menus, with a record for each action that no job declares."""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from segmenter.errors import SegmenterError
from segmenter.gui.appearance import THEMES
from segmenter.gui.canvas.tools import SEGMENT_TOOLS, Tool
from segmenter.gui.canvas.views import SEGMENT_VIEWS, View
from segmenter.gui.desktop import install_entry
from segmenter.gui.dialogs.help import about_dialog, shortcuts_dialog
from segmenter.gui.dialogs.manual import show_manual
from segmenter.gui.jobs.segments import EDITS, can_select, has_result
from segmenter.gui.records import Action, App, Job, after_edits, has_picture, once_current

ZOOM_STEP, BRUSH_STEP = 1.5, 1.25


class Menu(NamedTuple):
    title: str
    sections: Sequence[Sequence["Action | Menu"]] = ()
    """A line parts each from the next."""


RECENT = Menu("Open &Recent")
"""It is filled whenever it opens."""


def _copy(app: App) -> None:
    if rgba := app.job.selection.rgba(app):
        app.exports.copy(rgba)


def _try_again(app: App) -> None:
    app.document.resume()
    if app.document.needs_segments and app.document.partition is app.document.state.regions:
        app.models.deepening.resume()


def _zoom_by(app: App, factor: float) -> None:
    app.canvas.zoom_to(app.canvas.camera.zoom * factor)


def _has_brush(app: App) -> bool:
    return app.canvas.present_tool.brushes


def _install(app: App) -> None:
    try:
        app.exports.finished.emit(f"Wrote {install_entry()}")
    except SegmenterError as error:
        app.document.failed.emit(str(error))


def _show_shortcuts(app: App) -> None:
    shortcuts_dialog(app.window, app.actions.values()).open()


def _job_action(job: Job, number: int) -> Action:
    return Action(
        f"job_{job.name}",
        job.label,
        f"Alt+{number}",
        job.icon,
        tip=job.tip,
        run=after_edits(lambda app: app.document.take_up(job.name)),
        chosen=lambda app: app.job is job,
        group="jobs",
    )


def _tool_action(tool: Tool) -> Action:
    return Action(
        f"tool_{tool.name}",
        tool.label,
        tool.key,
        tool.icon,
        tip=tool.tip,
        run=lambda app: app.canvas.adjust(tool=tool.name),
        when=lambda app: has_picture(app) and tool in app.job.scene.tools,
        chosen=lambda app: app.canvas.present_tool is tool,
        group="tools",
    )


def _view_action(view: View) -> Action:
    return Action(
        f"view_{view.name}",
        view.label,
        tip=view.tip,
        run=lambda app: app.canvas.adjust(view=view.name),
        when=has_picture,
        chosen=lambda app: app.canvas.present_view is view,
        group="views",
    )


def _theme_action(name: str, label: str) -> Action:
    return Action(
        f"theme_{name}",
        label,
        run=lambda app: app.set_theme(name),
        chosen=lambda app: app.preferences.get("theme", "system") == name,
        group="themes",
    )


def _dock_action(dock: str, text: str, keys: str, icon: str, tip: str = "") -> Action:
    return Action(
        f"{dock}_panel",
        text,
        keys,
        icon,
        tip=tip,
        run=lambda app: app.docks[dock].setVisible(app.docks[dock].isHidden()),
        when=lambda app: has_picture(app) and app.job.beside != dock,
        chosen=lambda app: not app.docks[dock].isHidden(),
    )


# fmt: off
_OPEN = (
    Action("open", "&Open…", "Ctrl+O", "folder-open-outline", tip="Open a picture or a project",
           run=lambda app: app.files.choose_file()),
    RECENT,
    Action("previous_picture", "Pre&vious Picture", "PgUp", "chevron-left", tip="The previous picture in the folder",
           run=lambda app: app.files.step(-1), when=lambda app: app.files.has_folder),
    Action("next_picture", "&Next Picture", "PgDown", "chevron-right", tip="The next picture in the folder",
           run=lambda app: app.files.step(1), when=lambda app: app.files.has_folder),
)
_SAVE = (
    Action("save", "&Save Project", "Ctrl+S", "content-save-outline", tip="Save the picture with all your work on it",
           run=lambda app: app.files.save(), when=has_picture),
    Action("save_as", "Save Pro&ject As…", "Ctrl+Shift+S", "content-save-edit-outline",
           run=lambda app: app.files.save_as(), when=has_picture),
)
_EXPORT = Action("export", "&Export…", "Ctrl+E", "export-variant",
                 tip="Export what is on screen, at full size", short="Export",
                 run=once_current(lambda app: app.job.export(app)), when=lambda app: app.job.can_export(app))
_EXPORT_MORE = Action("export_more", "&More Exports…", "Ctrl+Shift+M", "dots-horizontal",
                      tip="Choose among all files: masks, tables, cut-outs and more", short="More…",
                      run=once_current(lambda app: app.exports.export_more(app.job.result(app))), when=has_result)
_OTHER_FILES = (
    Action("flatten", "&Flatten…", "Ctrl+Shift+F", "blur",
           tip="Smooth away noise and texture, and keep the edges", short="Flatten the photo…",
           run=lambda app: app.exports.flattening.ask(), when=has_picture),
    Action("batch", "&Batch…", "Ctrl+B", "folder-multiple-image", tip="Run a job on a folder",
           run=lambda app: app.batch.show_for(None)),
    Action("load_settings", "&Load Settings…", icon="tune", run=lambda app: app.files.load_settings()),
    Action("save_settings", "Save Se&ttings…", icon="tune", run=lambda app: app.exports.save_settings()),
)
_QUIT = Action("quit", "&Quit", "Ctrl+Q", "exit-to-app", run=lambda app: app.window.close())
_HISTORY = (
    Action("undo", "&Undo", "Ctrl+Z", "undo", run=after_edits(lambda app: app.document.step(-1)),
           when=lambda app: app.document.history.can_step(-1) or app.models.editor.busy),
    Action("redo", "&Redo", "Ctrl+Shift+Z Ctrl+Y", "redo", run=after_edits(lambda app: app.document.step(1)),
           when=lambda app: app.document.history.can_step(1)),
)
_CLIPBOARD = (
    Action("copy", "&Copy", "Ctrl+C", "content-copy", tip="Copy the cut-out, the selected segments or the chosen class",
           run=once_current(_copy), when=lambda app: app.job.selection.exists(app)),
    Action("paste", "&Paste Image", "Ctrl+V", "content-paste", run=lambda app: app.files.paste()),
)
_SELECT = (
    Action("next", "Select &Next Segment", "N", run=lambda app: app.canvas.select_next(1), when=can_select),
    Action("previous", "Select Pre&vious Segment", "P", run=lambda app: app.canvas.select_next(-1), when=can_select),
    Action("add_next", "&Add Next Segment", "Shift+N",
           run=lambda app: app.canvas.select_next(1, add=True), when=can_select),
    Action("invert", "&Invert", "Ctrl+I", "select-inverse", tip="Swap what is chosen and what is not",
           run=lambda app: app.job.selection.invert(app), when=lambda app: app.job.selection.can_invert(app)),
)
_STOP = (
    Action("escape", "Cancel or &Deselect", "Esc", "cancel", run=lambda app: app.escape()),
    Action("resume", "&Try Again", "F5", "refresh", tip="Go on with what was stopped",
           run=_try_again, when=has_picture),
)
_COMPARE = Action("compare", "Compare Met&hods…", "Ctrl+K", "compare",
                  tip="See the published methods side by side on this picture", short="Compare methods…",
                  run=lambda app: app.comparison.ask(), when=has_picture)
_BRUSH = (
    Action("larger_brush", "&Larger Brush", "]", "plus",
           run=lambda app: app.canvas.resize_brush(BRUSH_STEP), when=_has_brush),
    Action("smaller_brush", "Smaller Br&ush", "[", "minus",
           run=lambda app: app.canvas.resize_brush(1 / BRUSH_STEP), when=_has_brush),
)
_ZOOM = (
    Action("zoom_in", "Zoom &In", "Ctrl++ Ctrl+=", "magnify-plus-outline",
           run=lambda app: _zoom_by(app, ZOOM_STEP), when=has_picture),
    Action("zoom_out", "Zoom &Out", "Ctrl+-", "magnify-minus-outline",
           run=lambda app: _zoom_by(app, 1 / ZOOM_STEP), when=has_picture),
    Action("fit", "&Fit", "Ctrl+0", "fit-to-screen-outline", tip="Fit the picture to the window",
           run=lambda app: app.canvas.fit(), when=has_picture),
    Action("actual", "&100%", "Ctrl+1", "magnify-scan", tip="Show one pixel for each of the screen's",
           run=lambda app: app.canvas.zoom_to(1), when=has_picture),
)
_LAYOUT = (
    _dock_action("segments", "Controls Panel", "F6", "dock-left"),
    _dock_action("palette", "Palette Panel", "F7", "palette-swatch-outline", "Show the palette beside this job"),
    _dock_action("insight", "Insight Panel", "F8", "chart-scatter-plot",
                 "Insight: plots of how the segments were found"),
    Menu("&Theme", [[_theme_action(name, label) for name, label in THEMES.items()]]),
)
_HELP = (
    Action("manual", "&Manual", "Shift+F1", "book-open-outline", tip="Read about this job",
           run=lambda app: show_manual(app.window, app.job.label if has_picture(app) else "")),
    Action("shortcuts", "&Shortcuts", "F1", "keyboard-outline", run=_show_shortcuts),
    Action("install", "Add to the A&pplications Menu", icon="apps", run=_install, visible=sys.platform == "linux"),
    Action("about", "&About Segmenter", icon="information-outline", run=lambda app: about_dialog(app.window).open()),
)
# fmt: on


def all_views(jobs: Iterable[Job]) -> list[View]:
    return list(dict.fromkeys([*SEGMENT_VIEWS, *(view for job in jobs for view in job.scene.views)]))


def menus(jobs: Sequence[Job]) -> list[Menu]:
    """What several jobs share is listed once."""
    tools = dict.fromkeys([*SEGMENT_TOOLS, *(tool for job in jobs for tool in job.scene.tools)])
    export_as = Menu("Export &As", list(dict.fromkeys(job.exports for job in jobs if job.exports)))
    own_actions = dict.fromkeys(job.actions for job in jobs if job.actions)
    return [
        Menu("&File", [_OPEN, _SAVE, [_EXPORT, export_as, _EXPORT_MORE], _OTHER_FILES, [_QUIT]]),
        Menu("&Edit", [_HISTORY, _CLIPBOARD, EDITS, _SELECT, _STOP]),
        Menu("&Job", [[_job_action(job, number) for number, job in enumerate(jobs, 1)]]),
        Menu("&Tools", [[_tool_action(tool) for tool in tools], _BRUSH, [_COMPARE], *own_actions]),
        Menu("&View", [[_view_action(view) for view in all_views(jobs)], _ZOOM, _LAYOUT]),
        Menu("&Help", [_HELP]),
    ]
