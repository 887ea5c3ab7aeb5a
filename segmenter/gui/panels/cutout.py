"""The controls of the cut-out."""

from collections.abc import Iterable

from PyQt6.QtWidgets import QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import Tool
from segmenter.gui.panels.download import ModelNotice
from segmenter.gui.panels.tools import Actions, MarksSwitch, ToolChoice
from segmenter.settings.cutouts import FEATHER, GROW


class CutOutPanel(QWidget):
    def __init__(self, canvas: InteractiveCanvas, actions: Actions, tools: Iterable[Tool]) -> None:
        super().__init__()
        self._model, edge = canvas.cutouts, QWidget()
        self._deep_model = canvas.document.deep_model
        self.editors = {option.name: fields.Number(option, " px") for option in (GROW, FEATHER)}
        layout = widgets.form(edge)
        for (name, editor), label in zip(self.editors.items(), ("Grow or shrink", "Feather"), strict=True):
            editor.edited.connect(lambda value, name=name: self._model.change(name, **{name: value}))
            layout.addRow(label, editor)
        self.fill_holes = fields.Switch(
            "Fill holes", "Keep all that the thing encloses, such as white eyes. A hole that you mark to drop stays."
        )
        self.fill_holes.edited.connect(lambda on: self._model.change(fill_holes=on))
        layout.addRow(self.fill_holes)
        self.notice = ModelNotice(self._deep_model, self._explanation)
        self.marks = MarksSwitch(canvas, "Show the marks", "Hide them to judge the edge")
        hair = widgets.text_label(
            "If hair or fur is missed, paint both sides broadly, and leave the wisps.", faint=True
        )
        starts = widgets.row(*(widgets.tool(actions[name]) for name in ("find_subject", "clear_cut_out", "invert")))
        widgets.fill(
            self,
            widgets.column(starts, self.notice),
            widgets.column(widgets.heading("Mark the thing"), ToolChoice(canvas, actions, tools), self.marks),
            widgets.column(widgets.heading("Finish"), edge, hair),
            None,
            widgets.column(
                widgets.heading("Use it"),
                *(widgets.tool(actions[name]) for name in ("export_cut_out", "export_mask", "copy")),
                widgets.row(*(widgets.tool(actions[name]) for name in ("cut_out_segment", "cut_out_palette"))),
            ),
        )
        canvas.document.state_changed.connect(self._show)
        self._model.changed.connect(self.notice.refresh)
        self._show()

    def _explanation(self) -> str:
        edits = self._model.edits
        if hindrance := self._deep_model.hindrance:
            return hindrance
        if self._model.is_guess:
            return "No clear subject. Clear this guess, and click the thing that you want."
        if edits.subject:
            return "Clicks correct the subject. Clear it to choose something else."
        if edits.has_matte and not edits.needs_model:
            return "These marks go by colour and texture alone. After Clear, a click takes a whole thing."
        return "Click the thing that you want, or go back to the subject."

    def _show(self) -> None:
        self.notice.refresh()
        self.fill_holes.show_value(self._model.edits.fill_holes)
        for name, editor in self.editors.items():
            editor.show_value(getattr(self._model.edits, name))
