"""Undo and redo."""

import time

from segmenter.imaging.picture import Picture
from segmenter.project.state import CutOutChange, Partition, State
from segmenter.settings.jobs import CLASSES_JOB

GESTURE_SECONDS = 0.7
"""Changes of one control that follow each other this closely are undone together."""


class History:
    def __init__(self, first: State) -> None:
        self._states, self._index = [first], 0
        self._jobs: list[tuple[str, str]] = []
        """The job on show before and after each step. Undo and redo go there, so that they can be seen."""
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
        """Undo (-1) or redo (1)."""
        job = self._jobs[self._index][1] if by > 0 else self._jobs[self._index - 1][0]
        self._index, self._gesture = self._index + by, ""
        self.amend(self.present.at_job(job))

    def push(self, state: State, gesture: str = "") -> None:
        continued = gesture and gesture == self._gesture and time.monotonic() - self._when < GESTURE_SECONDS
        job_before = self._jobs[self._index - 1][0] if continued else self.present.job
        self._index += not continued
        self._states[self._index :] = [state]
        self._jobs[self._index - 1 :] = [(job_before, state.job)]
        self._gesture, self._when = gesture, time.monotonic()

    def amend(self, state: State) -> None:
        """Change the present state without making a step to undo."""
        self._states[self._index] = state

    def substitute(self, old: Partition, new: Partition) -> None:
        """Replace a partition in every state, so that undoing another job's step does not bring it back."""
        self._states = [state.substituted(old, new) for state in self._states]

    def substitute_cut_outs(self, change: CutOutChange) -> None:
        self._states = [state.with_cut_out(change) for state in self._states]

    def return_to(self, partition: Partition) -> None:
        """Go to a state with this partition, leaving all else as it is."""
        wanted = self.present.with_partition(partition)
        if partition.reading != self.present.partition.reading:  # The other jobs lost their work to that change too.
            earlier = [state for state in self._states[: self._index] if state.partition is partition]
            wanted = earlier[-1] if earlier else wanted
        places = [place for place, state in enumerate(self._states) if state.has_work_of(wanted)]
        if places:
            self._index, self._gesture = places[0], ""
            self.amend(wanted)
        else:
            self.push(wanted)


def history_for(state: State, picture: Picture) -> History:
    """Back at a taught picture, Undo takes its strokes back one by one."""
    strokes = state.teaching.strokes if state.job == CLASSES_JOB else ()
    earlier = (state.teaching.with_strokes(picture, strokes[:count]) for count in range(len(strokes)))
    first, *later = *map(state.with_teaching, earlier), state
    history = History(first)
    for step in later:
        history.push(step)
    return history
