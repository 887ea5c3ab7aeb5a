"""The records that declare an action and a job, and the parts of a window that they act on."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QWidget

from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.scene import Scene
from segmenter.gui.dialogs.batch import BatchControls, BatchDialog
from segmenter.gui.dialogs.comparison import ComparisonDialog
from segmenter.gui.export_actions import ExportActions
from segmenter.gui.file_actions import FileActions
from segmenter.gui.models.activity import Call
from segmenter.gui.models.document import Document
from segmenter.gui.models.preferences import Preferences
from segmenter.gui.models.shared import ModelMaker, Models

if TYPE_CHECKING:
    from segmenter.result import Segmentation

Callback = Callable[["App"], object]
Condition = Callable[["App"], object]
"""It holds if what it returns is true."""


@dataclass(frozen=True, kw_only=True)
class App:
    """What actions and panels act on."""

    window: QMainWindow
    jobs: Mapping[str, "Job"]
    models: Models
    canvas: InteractiveCanvas
    preferences: Preferences
    files: FileActions
    exports: ExportActions
    batch: BatchDialog
    comparison: ComparisonDialog
    docks: Mapping[str, QDockWidget]
    actions: dict[str, QAction] = field(default_factory=dict)
    """By name. They are filled in as the menus are built."""
    escape: Call
    set_theme: Callable[[str], object]

    @property
    def document(self) -> Document:
        return self.models.document

    @property
    def job(self) -> "Job":
        return self.jobs[self.document.job]


@dataclass(frozen=True, eq=False)
class Action:
    name: str
    text: str
    keys: str = ""
    """Its shortcuts, with spaces between."""
    icon: str = ""
    """One of the Material Design Icons."""
    _: KW_ONLY
    run: Callback
    when: Condition | None = None
    """It is enabled while this holds, or else always."""
    tip: str = ""
    short: str = ""
    """For a button, if that is not the text."""
    chosen: Condition | None = None
    """Gives it a check mark, which is set while this holds."""
    group: str = ""
    """Of the actions in one group, just one is chosen."""
    visible: bool = True


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The part of the picture that Copy, Export Cut-out and Invert act on."""

    exists: Condition
    rgba: Callable[[App], Callable[[], np.ndarray] | None]
    """Returns a function, for a worker, that gives the part as cropped RGBA. None if there is nothing to give."""
    can_invert: Condition
    invert: Callback


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    name: str
    """Projects and preferences store it."""
    label: str
    tip: str
    icon: str
    model: ModelMaker | None = None
    """Gives the model of its state. A job without one works on the document's segments."""
    panel: Callable[[App], QWidget]
    """Makes its controls. Jobs that give the same function share one panel."""
    beside: str = ""
    """The dock, if any, that can show its panel beside the other jobs."""
    buttons: Mapping[str, str] = field(default_factory=dict)
    """The actions that a shared panel offers in this job alone, by their labels."""
    scene: Scene
    """Its tools and views."""
    selection: Selection
    actions: tuple[Action, ...] = ()
    """Its section of the Tools menu."""
    exports: tuple[Action, ...]
    """Its section of the Export As menu."""
    export: Callback
    """Exports what is on screen."""
    can_export: Condition
    result: "Callable[[App], Segmentation | None]" = lambda app: None
    """Gives what `RESULT_EXPORTS` and More Exports write, in a job that offers those."""
    lacks_result: Condition
    """Holds if stopping the work has left it with nothing to show."""
    batch: Callable[[Models], BatchControls] | None = None
    """Makes the controls of its batch operation."""


def has_picture(app: App) -> bool:
    return app.document.opened is not None


def once_current(run: Callback) -> Callback:
    """Make a callback wait until what is on screen is up to date, even if that work was stopped."""

    def wait(app: App) -> None:
        app.document.resume()
        app.document.activity.when_idle(functools.partial(run, app))

    return wait


def after_edits(run: Callback) -> Callback:
    """Make a callback wait for the edits of segments that are under way."""
    return lambda app: app.models.editor.when_done(functools.partial(run, app))
