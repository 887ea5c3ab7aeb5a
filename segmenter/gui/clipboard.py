"""Put a picture with alpha on the clipboard."""

from typing import Any, NamedTuple

import numpy as np
from PyQt6.QtCore import QByteArray, QMimeData
from PyQt6.QtGui import QImage
from PyQt6.QtWidgets import QApplication

from segmenter.gui.canvas.viewport import to_qimage

PNG_TYPES = ("image/png", 'application/x-qt-windows-mime;value="PNG"')
"""On Windows, Qt offers an image only as bitmaps, whose alpha many programs ignore. They look for the format "PNG"."""


class Clipping(NamedTuple):
    image: QImage
    png: QByteArray


def clipping_of(rgba: np.ndarray, dpi: tuple[float, float] | None) -> Clipping:
    """This is slow for a large picture, so a worker calls it."""
    from segmenter.export.png import png

    return Clipping(to_qimage(rgba, exact=True), QByteArray(png(rgba, dpi)))


def put_on_clipboard(clipping: Clipping) -> None:
    """Nothing is copied or encoded here, so it takes no time."""
    mime = QMimeData()
    for kind in PNG_TYPES:  # Some programs take the first format that they know.
        mime.setData(kind, clipping.png)
    mime.setImageData(clipping.image)
    clipboard: Any = QApplication.clipboard()
    clipboard.setMimeData(mime)
