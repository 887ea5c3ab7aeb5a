"""The ways to look at a document, as images for a viewport."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from PyQt6.QtGui import QImage, QPainter

from segmenter.gui.canvas.viewport import Viewport, packed, to_qimage
from segmenter.imaging.picture import HALF_OPAQUE
from segmenter.labels.outlines import edges, grown, line_and_rim

if TYPE_CHECKING:
    from segmenter.gui.canvas.drawing import Canvas
    from segmenter.gui.models.work import Shown


@dataclass(frozen=True, eq=False)
class View:
    name: str
    label: str
    tip: str
    _: KW_ONLY
    draw: Callable[["Canvas", QPainter], object] | None = None
    """Draws the whole view. Without it, the canvas draws the picture with what the next fields ask for."""
    segment_colors: Callable[["Shown"], np.ndarray] | None = None
    """Returns the colours to fill the segments with."""
    divided: bool = False
    """The picture stays on show to the left of a divider."""
    outlined: bool = False
    repainted: bool = False
    """Each pixel takes the colour of its swatch."""
    export: str = "segmented"
    """The export of the segments that looks most like it."""


ORIGINAL = View("original", "Original", "The picture as it is")
FLAT = View("flat", "Flat", "Each segment filled flat", segment_colors=lambda shown: shown.colors)
OUTLINES = View("outlines", "Outlines", "The borders over the picture", outlined=True, export="outlines")
LABELS = View(
    "labels",
    "Labels",
    "A distinct hue for each segment",
    segment_colors=lambda shown: shown.distinct,
    export="colors",
)
SPLIT = View("split", "Compare", "Before and after; drag the divider", segment_colors=FLAT.segment_colors, divided=True)
SEGMENT_VIEWS = ORIGINAL, FLAT, OUTLINES, LABELS, SPLIT
WHITE, BLACK, SELECTED = (255, 255, 255), (0, 0, 0), (20, 140, 255)


def painted(port: Viewport, labels: np.ndarray, colors: np.ndarray, alpha: np.ndarray | None, fineness: int) -> QImage:
    """Paint each label in its row of `colors`. Label 0 is transparent."""
    table = packed(colors)
    table[0] = 0
    pixels = table.take(port.sample(labels, fineness))
    if alpha is not None:
        channel = pixels.view(np.uint8)[:, 3::4]
        np.minimum(channel, port.sample(alpha, fineness), out=channel)
    return to_qimage(pixels)


def _lined(
    line: np.ndarray, color: tuple[int, ...], rim: tuple[int, ...], weight: int, under: np.ndarray
) -> np.ndarray:
    line, around = line_and_rim(line, weight)
    under[around] = packed(rim, 130)
    under[line] = packed(color)
    return under


def outlines(port: Viewport, shown: "Shown", weight: int) -> QImage:
    line = edges(shown.table.astype(np.int32).take(port.sample(shown.labels)))
    return to_qimage(_lined(line, WHITE, BLACK, weight, np.zeros(line.shape, np.uint32)))


def highlights(port: Viewport, shown: "Shown", hovered: int, selection: frozenset[int], weight: int) -> QImage:
    """Lighten the hovered segment, and tint and outline the selected ones."""
    labels = port.sample(shown.labels)
    selected = np.isin(shown.table, list(selection))
    tints = np.where(selected, packed(SELECTED, 22), np.uint32(0))
    lit = (shown.table == hovered) & (hovered > 0)
    tints[lit & ~selected] = packed(WHITE, 28)
    pixels = tints.take(labels)
    if hovered:
        _lined(edges(lit.take(labels)), WHITE, BLACK, weight, pixels)
    if selection:
        _lined(edges((shown.table * selected).astype(np.int32).take(labels)), SELECTED, WHITE, weight + 1, pixels)
    return to_qimage(pixels)


def cut_edge(alpha: np.ndarray, weight: int) -> QImage:
    """Outline a cut-out, from its alpha at each device pixel."""
    line = edges((alpha > HALF_OPAQUE).astype(np.int32))
    return to_qimage(_lined(line, WHITE, BLACK, weight, np.zeros(line.shape, np.uint32)))


def through(image: QImage, alpha: np.ndarray) -> QImage:
    """Return an image with only so much of each pixel as `alpha` says."""
    buffer: Any = alpha.data
    cut = image.copy()
    with QPainter(cut) as painter:
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_DestinationIn)
        painter.drawImage(
            0, 0, QImage(buffer, alpha.shape[1], len(alpha), alpha.strides[0], QImage.Format.Format_Alpha8)
        )
    return cut


def spotlight(port: Viewport, labels: np.ndarray, label: int) -> QImage:
    """Dim all but one label, and rim it so that a dark colour shows too."""
    inside = port.sample(labels) == label
    pixels = np.where(inside, np.uint32(0), packed((24, 24, 24), 205))
    pixels[grown(inside, 1) & ~inside] = packed(WHITE, 150)
    return to_qimage(pixels)
