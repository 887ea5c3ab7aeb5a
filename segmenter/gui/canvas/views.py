"""The ways to look at a document, as images for a viewport."""

from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtGui import QImage

from segmenter.gui.canvas.viewport import Viewport, to_qimage, words
from segmenter.regions.outlines import edges, grown, line_and_rim

if TYPE_CHECKING:
    from segmenter.gui.models.jobs import Shown

VIEWS = {
    "original": ("Original", "The picture as it is"),
    "flat": ("Flat", "Each segment in its own colour"),
    "outlines": ("Outlines", "The borders over the picture"),
    "labels": ("Labels", "A distinct colour for each segment"),
    "split": ("Compare", "Before and after; drag the divider"),
    "repainted": ("Repainted", "The picture in the colours of its palette"),
}
WHITE, BLACK, SELECTED = (255, 255, 255), (0, 0, 0), (20, 140, 255)


def painted(port: Viewport, labels: np.ndarray, colors: np.ndarray, alpha: np.ndarray | None, fineness: int) -> QImage:
    """Paint each label in its row of `colors`. Label 0 is transparent."""
    table = words(colors)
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
    under[around] = words(rim, 130)
    under[line] = words(color)
    return under


def outlines(port: Viewport, shown: "Shown", weight: int) -> QImage:
    line = edges(shown.table.astype(np.int32).take(port.sample(shown.labels)))
    return to_qimage(_lined(line, WHITE, BLACK, weight, np.zeros(line.shape, np.uint32)))


def highlights(port: Viewport, shown: "Shown", hovered: int, selection: frozenset[int], weight: int) -> QImage:
    """Lighten the hovered segment, and tint and outline the selected ones."""
    labels, selected = port.sample(shown.labels), np.isin(shown.table, list(selection))
    tints = np.where(selected, words(SELECTED, 22), np.uint32(0))
    lit = (shown.table == hovered) & (hovered > 0)
    tints[lit & ~selected] = words(WHITE, 28)
    pixels = tints.take(labels)
    if hovered:
        _lined(edges(lit.take(labels)), WHITE, BLACK, weight, pixels)
    if selection:
        _lined(edges((shown.table * selected).astype(np.int32).take(labels)), SELECTED, WHITE, weight + 1, pixels)
    return to_qimage(pixels)


def spotlight(port: Viewport, labels: np.ndarray, label: int) -> QImage:
    """Dim all but one label, and rim it so that a dark colour shows too."""
    inside = port.sample(labels) == label
    pixels = np.where(inside, np.uint32(0), words((24, 24, 24), 205))
    pixels[grown(inside, 1) & ~inside] = words(WHITE, 150)
    return to_qimage(pixels)
