"""Undo and redo."""

import time

from segmenter.project.state import Cut, State

GESTURE_SECONDS = 0.7
"""Changes of one control that follow each other this closely are undone together."""


class History:
    def __init__(self, first: State) -> None:
        self._states, self._index = [first], 0
        self._gesture, self._when = "", 0.0

    @property
    def present(self) -> State:
        return self._states[self._index]

    @property
    def holds_edits(self) -> bool:
        """Whether the present state, or one that undo can reach, is edited."""
        return any(state.is_edited for state in self._states[: self._index + 1])

    def can_step(self, by: int) -> bool:
        return 0 <= self._index + by < len(self._states)

    def step(self, by: int) -> None:
        self._index, self._gesture = self._index + by, ""

    def push(self, state: State, gesture: str = "") -> None:
        continued = gesture and gesture == self._gesture and time.monotonic() - self._when < GESTURE_SECONDS
        self._index += not continued
        self._states[self._index :] = [state]
        self._gesture, self._when = gesture, time.monotonic()

    def amend(self, state: State) -> None:
        """Change the present state without making a step to undo."""
        self._states[self._index] = state

    def return_to(self, cut: Cut) -> None:
        """Go to a state with this cut, leaving all else as it is."""
        wanted = self.present.with_cut(cut)
        places = [place for place, state in enumerate(self._states) if state.has_work_of(wanted)]
        if places:
            self.step(places[0] - self._index)
            self.amend(wanted)
        else:
            self.push(wanted)
