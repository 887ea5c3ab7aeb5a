"""The controls of the classes: their list, the brush, and the pictures that have taught them."""

import html
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from PyQt6.QtCore import QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QColor, QIcon
from PyQt6.QtWidgets import QHeaderView, QSizePolicy, QTreeWidget, QTreeWidgetItem, QWidget

from segmenter.errors import counted
from segmenter.gui import fields, widgets
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import Tool
from segmenter.gui.panels.download import ModelNotice
from segmenter.gui.panels.tools import Actions, MarksSwitch, ToolChoice
from segmenter.project.teaching import ERASED, MarkedPicture
from segmenter.settings.palette import percent
from segmenter.settings.segmentation import DEEP

MOST_CLASS_ROWS, MOST_PICTURE_ROWS = 8, 4
"""A longer list scrolls."""
ROW_PADDING = 6
BUTTON_GAP = 2
"""In pixels. With more, a row of buttons does not fit beside a scroll bar."""


class Row(NamedTuple):
    name: str
    note: str
    tip: str
    color: QColor | None = None


class RowList(QTreeWidget):
    """Names, each with a note at the right. It is as tall as its rows."""

    def __init__(self, name: str, most_rows: int) -> None:
        super().__init__()
        self._most_rows = most_rows
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setRootIsDecorated(False)
        self.setAllColumnsShowFocus(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        header: Any = self.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)

    @property
    def place(self) -> int:
        """Of the chosen row, or -1."""
        return self.currentIndex().row()

    def show_rows(self, rows: Sequence[Row], chosen: int) -> None:
        """The items stay, so that a double click and the scroll bar's place outlast a change."""
        height = self.fontMetrics().height() + ROW_PADDING
        with QSignalBlocker(self):
            while self.topLevelItemCount() > len(rows):
                self.takeTopLevelItem(len(rows))
            for place, row in enumerate(rows):
                item = self.topLevelItem(place) or QTreeWidgetItem(self)
                item.setIcon(0, widgets.color_icon(row.color) if row.color else QIcon())
                item.setSizeHint(0, QSize(1, height))
                item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                for column, text in enumerate((row.name, row.note)):
                    item.setText(column, text)
                    item.setToolTip(column, f"<p>{html.escape(row.tip)}</p>")
            if chosen != self.place:
                self.setCurrentItem(self.topLevelItem(chosen))
        self.setFixedHeight(min(len(rows), self._most_rows) * height + 2 * self.frameWidth())


def _picture_row(picture: MarkedPicture) -> Row:
    if not picture.strokes:
        return Row(picture.name, "classifier", f"{picture.name} came with the classifier, without its strokes.")
    strokes = counted(sum(stroke.number != ERASED for stroke in picture.strokes), "stroke")
    return Row(picture.name, strokes, str(picture.path or "It has no file, so it cannot be opened again."))


class ClassesPanel(QWidget):
    def __init__(
        self, canvas: InteractiveCanvas, actions: Actions, tools: Iterable[Tool], open_path: Callable[[Path], object]
    ) -> None:
        super().__init__()
        self._canvas, self._open_path = canvas, open_path
        self._model, self._teacher = canvas.models.classes, canvas.models.teacher
        self._open_key: object = None
        self.classes = RowList("Classes", MOST_CLASS_ROWS)
        self.classes.currentItemChanged.connect(lambda: self._teacher.choose(self.classes.place + 1))
        self.classes.itemClicked.connect(lambda: actions["tool_paint"].trigger())
        self.classes.itemDoubleClicked.connect(lambda: actions["name_class"].trigger())
        self.guidance = widgets.text_label()
        self.marks = MarksSwitch(canvas, "Show the strokes", "Hide them to judge the result")
        self.deep = fields.Switch(
            "Go by what things look like", "And not only by colour and texture. It is more often right, and slower."
        )
        self.deep.edited.connect(self._choose_features)
        self.notice = ModelNotice(canvas.document.deep_model, self._explanation, "Going by what things look like")
        self.pictures = RowList("Taught pictures", MOST_PICTURE_ROWS)
        self.pictures.currentItemChanged.connect(self._enable_buttons)
        self.pictures.itemActivated.connect(self._open_picture)
        self.open = widgets.button("Open", "Go back to this picture and its strokes", self._open_picture)
        self.forget = widgets.button("Forget", "Forget all that this picture taught", self._forget_picture)
        self._taught = widgets.column(
            widgets.row(widgets.heading("Taught"), None, self.open, self.forget), self.pictures
        )

        def buttons(*names: str) -> QWidget:
            row = widgets.row(*(widgets.tool(actions[name]) for name in names))
            if layout := row.layout():
                layout.setSpacing(BUTTON_GAP)
            return row

        edits = widgets.tool_row(actions[f"{verb}_class"] for verb in ("add", "name", "color", "remove"))
        widgets.fill(
            self,
            widgets.column(self.classes, edits, self.guidance),
            widgets.column(ToolChoice(canvas, actions, tools), self.marks, self.deep, self.notice),
            self._taught,
            None,
            widgets.column(
                widgets.heading("Classifier"),
                buttons("save_classifier", "open_classifier", "classes_afresh"),
                buttons("batch_classes"),
                buttons("export_view", "export_more"),
            ),
        )
        for signal in (self._model.changed, self._teacher.chosen_changed):
            signal.connect(self._show)
        self._show()

    def _choose_features(self, deep: bool) -> None:
        self._teacher.choose_features(deep)
        self._show()

    def _explanation(self) -> str:
        return "" if self._model.kind == DEEP else self._model.hindrance or "Classes go by colour and texture alone."

    def _guidance(self) -> str:
        model = self._model
        classes = model.teaching.classes
        unmarked = [one.name for number, one in enumerate(classes, 1) if number not in model.marked]
        if model.problem:
            return model.problem
        if not model.marked:
            return "Choose a class, and paint a few strokes on it in the picture. Then do the same for another."
        if not unmarked and not model.can_classify:
            return "Add a second class, such as the ground, and paint that too."
        if not model.can_classify:
            return f"Now choose another class, such as '{unmarked[0]}', and paint that. It takes two to see a result."
        if unmarked:
            return f"'{unmarked[0]}' has no strokes yet, so it is never found."
        return "Paint where it is wrong. Page Down tries the next picture."

    def _class_rows(self) -> list[Row]:
        model, rows = self._model, []
        shares = dict(enumerate(model.shares, 1))
        for number, (rgb, name) in enumerate(model.teaching.classes, 1):
            share = percent(shares[number]) if number in shares else ""
            rows.append(Row(name, share if number in model.marked else "no strokes", name, QColor(*rgb)))
        return rows

    @property
    def _picture(self) -> MarkedPicture | None:
        """The one that is chosen in the list."""
        pictures = self._model.teaching.pictures
        return pictures[self.pictures.place] if 0 <= self.pictures.place < len(pictures) else None

    def _open_picture(self) -> None:
        if self.open.isEnabled() and self._picture and self._picture.path:
            self._open_path(self._picture.path)

    def _forget_picture(self) -> None:
        if self._picture:
            self._teacher.forget(self._picture)

    def _enable_buttons(self) -> None:
        picture = self._picture
        self.open.setEnabled(bool(picture and picture.path and picture.key is not self._model.teaching.open_key))
        self.forget.setEnabled(picture is not None)

    def _show_pictures(self) -> None:
        """The list turns to the open picture when that comes into it, and otherwise leaves the user's choice."""
        teaching = self._model.teaching
        keys = [one.key for one in teaching.pictures]
        open_key = teaching.open_key if teaching.open_key in keys else None
        chosen = self.pictures.place
        if open_key is not self._open_key:
            self._open_key, chosen = open_key, keys.index(open_key) if open_key else -1
        self.pictures.show_rows(list(map(_picture_row, teaching.pictures)), chosen)
        self._taught.setVisible(bool(keys))
        self._enable_buttons()

    def _show(self) -> None:
        self.classes.show_rows(self._class_rows(), self._teacher.chosen - 1)
        self.guidance.setText(self._guidance())
        self.deep.show_value(self._model.kind == DEEP)
        self.notice.refresh()
        self._show_pictures()
