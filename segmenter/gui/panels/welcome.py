"""What the window shows before a picture is open."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QRect, QSize, Qt
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QToolButton, QVBoxLayout, QWidget

import segmenter
from segmenter.gui import widgets
from segmenter.gui.appearance import app_icon

THUMBNAIL = QSize(150, 100)


def sample_paths() -> list[Path]:
    """A wheel has the samples inside the package, and a checkout beside it."""
    package = Path(segmenter.__file__).parent
    return sorted(package.glob("sample_images/*.jpg")) or sorted(package.parent.glob("sample_images/*.jpg"))


def _thumbnail(path: Path) -> QIcon:
    size = THUMBNAIL * 2
    image = QPixmap(str(path)).scaled(
        size, Qt.AspectRatioMode.KeepAspectRatioByExpanding, Qt.TransformationMode.SmoothTransformation
    )
    return QIcon(image.copy(QRect((image.width() - size.width()) // 2, 0, size.width(), size.height())))


class Welcome(QWidget):
    def __init__(self, choose: Callable[[], object], open_path: Callable[[Path], object]) -> None:
        super().__init__()
        logo = widgets.text_label()
        title = widgets.text_label("Drop an image here", wrap=False)
        logo.setPixmap(app_icon().pixmap(QSize(84, 84), self.devicePixelRatioF()))
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 2)
        title.setFont(font)
        self.samples = []
        for path in sample_paths():
            sample = QToolButton()
            sample.setText(path.stem.capitalize())
            sample.setIcon(_thumbnail(path))
            sample.setIconSize(THUMBNAIL)
            sample.setAutoRaise(True)
            sample.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
            widgets.describe(sample, f"Sample: {path.stem}", "Open this sample")
            sample.clicked.connect(lambda _, path=path: open_path(path))
            self.samples.append(sample)
        opener = widgets.button("Open an image or a project…", "Choose a file. You can also paste a picture.", choose)
        opener.setMinimumSize(170, 36)
        column = QVBoxLayout(self)
        column.setSpacing(12)
        column.addStretch(3)
        for widget in (
            logo,
            title,
            widgets.text_label(
                "for its palette, its subject cut out, flat art, regions, a value study or classes",
                faint=True,
                wrap=False,
            ),
            opener,
        ):
            column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(1)
        for part in (widgets.text_label("Or try a sample", faint=True, wrap=False), widgets.row(*self.samples)):
            column.addWidget(part, alignment=Qt.AlignmentFlag.AlignHCenter)
        column.addStretch(3)
