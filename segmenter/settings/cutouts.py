"""The two kinds of mark, what a person does to make a cut-out in the app, and the files that it is saved as."""

from dataclasses import dataclass

from segmenter.settings.options import Option

KEEP, DROP = 1, 2
MARK, BOX, TOUCH = "mark", "box", "touch"
"""A mark guides the choice of the thing. A touch of the hard brush sets just its own pixels, last of all."""
CUT_OUT_FORMATS = {".png": "PNG", ".webp": "WebP"}
GROW = Option("grow", "Grow", int, 0, "Move the edge out by so many pixels, or in if below 0.", -100, 100)
FEATHER = Option("feather", "Feather", int, 0, "Soften the edge over so many pixels to each side.", 0, 100)


@dataclass(frozen=True)
class Gesture:
    tool: str
    kind: int
    """KEEP or DROP, for the thing as it is before any inverting."""
    points: tuple[tuple[float, float], ...]
    """x and y in the picture, along a stroke or at two corners of a box. Pixel 0 runs from 0 to 1."""
    radius: float = 0.0


@dataclass(frozen=True)
class Cutting:
    """All that decides a cut-out in the app."""

    gestures: tuple[Gesture, ...] = ()
    inverted: bool = False
    grow: int = 0
    feather: int = 0

    @property
    def marks(self) -> tuple[Gesture, ...]:
        """The marks, and the last box among them."""
        boxes = [gesture for gesture in self.gestures if gesture.tool == BOX]
        return tuple(one for one in self.gestures if one.tool == MARK or (boxes and one is boxes[-1]))
