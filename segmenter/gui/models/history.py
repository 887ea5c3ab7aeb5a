"""Undo and redo."""

import time
from dataclasses import dataclass

import numpy as np

from segmenter.settings.segmentation import Settings

GESTURE_SECONDS = 0.7
"""Changes of one control that follow each other this closely are undone together."""


@dataclass(frozen=True, eq=False)
class State:
    """All that decides the result for a picture. Analyses are repeatable, so none needs to be kept."""

    settings: Settings
    groups: np.ndarray | None = None
    """The segment of each piece, if the user merged or split any."""


class History:
    def __init__(self, first: State) -> None:
        self._states, self._index = [first], 0
        self._gesture, self._when = "", 0.0

    @property
    def present(self) -> State:
        return self._states[self._index]

    def can_step(self, by: int) -> bool:
        return 0 <= self._index + by < len(self._states)

    def step(self, by: int) -> None:
        self._index, self._gesture = self._index + by, ""

    def push(self, state: State, gesture: str = "") -> None:
        continued = gesture and gesture == self._gesture and time.monotonic() - self._when < GESTURE_SECONDS
        self._index += not continued
        self._states[self._index :] = [state]
        self._gesture, self._when = gesture, time.monotonic()

    def return_to(self, state: State) -> None:
        if state in self._states:
            self.step(self._states.index(state) - self._index)
        else:
            self.push(state)

    def last_edit(self) -> State | None:
        """Return the latest edited state that undo can reach."""
        return next((state for state in self._states[self._index :: -1] if state.groups is not None), None)
