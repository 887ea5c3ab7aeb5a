"""The controls of the cut-out."""

from collections.abc import Iterable

from PyQt6.QtWidgets import QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import Tool
from segmenter.gui.panels.tools import Actions, ToolChoice
from segmenter.settings.cutouts import FEATHER, GROW


class CutOutPanel(QWidget):
    def __init__(self, canvas: InteractiveCanvas, actions: Actions, tools: Iterable[Tool]) -> None:
        super().__init__()
        self._model, edge = canvas.cutouts, QWidget()
        self.editors = {option.name: fields.Number(option, " px") for option in (GROW, FEATHER)}
        layout = widgets.form(edge)
        for (name, editor), label in zip(self.editors.items(), ("Grow or shrink", "Feather"), strict=True):
            editor.edited.connect(lambda value, name=name: self._model.change(name, **{name: value}))
            layout.addRow(label, editor)
        self.marks = fields.Switch("Show the marks", "Hide them to judge the edge")
        self.marks.setChecked(True)
        self.marks.edited.connect(lambda on: canvas.adjust(shows_marks=on))
        hair = widgets.text_label(
            "For hair or fur, paint both sides with a broad brush, and leave the wisps.", faint=True
        )
        widgets.fill(
            self,
            widgets.column(widgets.heading("Mark the thing"), ToolChoice(canvas, actions, tools), self.marks),
            widgets.row(widgets.tool(actions["invert"]), widgets.tool(actions["clear_cut_out"])),
            widgets.column(widgets.heading("Edge"), edge, hair),
            None,
            widgets.column(
                widgets.heading("Use it"),
                *(widgets.tool(actions[name]) for name in ("export_cut_out", "export_mask", "copy")),
                widgets.row(*(widgets.tool(actions[name]) for name in ("cut_out_segment", "cut_out_palette"))),
            ),
        )
        canvas.document.state_changed.connect(self._show)

    def _show(self) -> None:
        for name, editor in self.editors.items():
            editor.show_value(getattr(self._model.edits, name))
