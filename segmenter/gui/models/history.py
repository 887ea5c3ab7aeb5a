"""Undo and redo."""

import time
from dataclasses import dataclass, field

import numpy as np

from segmenter.settings.palette import USUAL_COLORS, Named, PaletteSettings, make_palette_settings
from segmenter.settings.segmentation import Settings

GESTURE_SECONDS = 0.7
"""Changes of one control that follow each other this closely are undone together."""


@dataclass(frozen=True, eq=False)
class Cut:
    """All that decides the segments of a picture. Analyses are repeatable, so none needs to be kept."""

    settings: Settings
    groups: np.ndarray | None = None
    """The segment of each piece, if the user merged or split any."""


@dataclass(frozen=True, eq=False)
class Colouring:
    """All that decides its palette."""

    settings: PaletteSettings = field(default_factory=lambda: make_palette_settings({"colors": USUAL_COLORS}))
    source: str = "whole"
    rect: tuple[int, int, int, int] | None = None
    swatches: tuple[Named, ...] = ()
    """The palette as the user edited it. Without any, it is chosen by the settings."""
    places: tuple[tuple[int, int, int], ...] = ()
    """The colours in the order that the user gave them, if any. Locked ones keep their places in it."""

    @property
    def is_steered(self) -> bool:
        return bool(self.settings.keep or self.settings.drop or self.places)


@dataclass(frozen=True, eq=False)
class State:
    cut: Cut
    colouring: Colouring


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

    def amend(self, state: State) -> None:
        """Change the present state without making a step to undo."""
        self._states[self._index] = state

    def return_to(self, cut: Cut) -> None:
        """Go to a state with this cut, leaving the palette as it is."""
        wanted = cut, self.present.colouring
        places = [place for place, state in enumerate(self._states) if (state.cut, state.colouring) == wanted]
        if places:
            self.step(places[0] - self._index)
        else:
            self.push(State(*wanted))

    def last_edit(self) -> Cut | None:
        """Return the latest edited cut that undo can reach."""
        cuts = (state.cut for state in self._states[self._index :: -1])
        return next((cut for cut in cuts if cut.groups is not None), None)
