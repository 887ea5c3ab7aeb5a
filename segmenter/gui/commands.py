"""Build the window's menus from the records of actions, and keep each action enabled and checked as its record says."""

import functools
from typing import Any

from PyQt6.QtGui import QAction, QActionGroup, QKeySequence

from segmenter.gui.appearance import set_icon
from segmenter.gui.menus import RECENT, Menu, all_views, menus
from segmenter.gui.records import Action, App, Job


class Commands:
    def __init__(self, app: App) -> None:
        self._app = app
        self.actions = app.actions
        self._records: dict[str, Action] = {}
        self._groups: dict[str, QActionGroup] = {}
        self._job: Job | None = None
        for menu in menus(list(app.jobs.values())):
            self._add_menu(app.window.menuBar(), menu)
        document = app.document
        for signal in (document.activity.changed, document.selection_changed, document.state_changed):
            signal.connect(self.refresh)
        for source in (*app.models.of_job.values(), app.canvas):
            source.changed.connect(self.refresh)
        for name, dock in app.docks.items():
            dock.visibilityChanged.connect(lambda _, name=name: self._refresh_action(f"{name}_panel"))
        self.refresh()

    def _add_menu(self, parent: Any, record: Menu) -> None:
        menu = parent.addMenu(record.title)
        if record is RECENT:
            self.recent = menu
            menu.aboutToShow.connect(self.list_recent)
        for section in record.sections:
            if menu.actions():
                menu.addSeparator()
            for item in section:
                if isinstance(item, Menu):
                    self._add_menu(menu, item)
                else:
                    menu.addAction(self._make_action(item))

    def _make_action(self, record: Action) -> QAction:
        assert record.name not in self.actions, f"Two actions are called {record.name}."
        self._records[record.name] = record
        self.actions[record.name] = action = QAction(record.text, self._app.window)
        action.setShortcuts([QKeySequence(key) for key in record.keys.split()])
        action.setIconText(record.short or record.text.replace("&", ""))
        action.setCheckable(record.chosen is not None)
        action.setVisible(record.visible)
        self._set_tip(record.name)
        if record.icon:
            set_icon(action, record.icon)
        if record.group:
            if record.group not in self._groups:
                self._groups[record.group] = QActionGroup(self._app.window)
            self._groups[record.group].addAction(action)
        action.triggered.connect(lambda: record.run(self._app))
        return action

    def _reword(self) -> None:
        for name, record in self._records.items():
            self.actions[name].setText(self._app.document.worded(record.text))
            self._set_tip(name)

    def _set_tip(self, name: str) -> None:
        action = self.actions[name]
        label = action.text().replace("&", "").rstrip("…")
        tip = self._app.document.worded(self._records[name].tip).rstrip(".") or label
        key = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(f"{tip} ({key})" if key else tip)

    def list_recent(self) -> None:
        self.recent.clear()
        for path in self._app.preferences.recent():
            self.recent.addAction(
                f"{path.name}  —  {path.parent}".replace("&", "&&"), functools.partial(self._app.files.open, path)
            )
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _number_views(self) -> None:
        """The keys from 1 up belong to the present job's views."""
        offered = self._app.job.scene.views
        for view in all_views(self._app.jobs.values()):
            name = f"view_{view.name}"
            self.actions[name].setVisible(view in offered)
            self.actions[name].setShortcut(str(offered.index(view) + 1) if view in offered else "")
            self._set_tip(name)

    def _refresh_action(self, name: str) -> None:
        record, action = self._records[name], self.actions[name]
        if record.when:
            action.setEnabled(bool(record.when(self._app)))
        if record.chosen:
            action.setChecked(bool(record.chosen(self._app)))

    def refresh(self) -> None:
        if self._job is not self._app.job:
            self._job = self._app.job
            self._number_views()
            self._reword()
        for name in self._records:
            self._refresh_action(name)
