"""A classifier as the rest of the package holds it. `Classifier` is its public face."""

from dataclasses import dataclass
from typing import Any

from segmenter.classes.bands import Reading
from segmenter.classes.samples import TaughtPicture
from segmenter.settings.palette import Named


@dataclass(frozen=True, eq=False)
class Trained:
    classes: tuple[Named, ...]
    """The colour and the name of each. They may be replaced without training again."""
    kind: str
    """BASIC or DEEP."""
    reading: Reading
    """How a picture must be read: pass its `stretch` and `bands` to the reader."""
    pictures: tuple[TaughtPicture, ...]
    weights: Any
