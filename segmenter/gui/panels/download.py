"""A line about the model, which gives way to the question about its download, and then to that download's progress."""

from collections.abc import Callable

from PyQt6.QtWidgets import QFrame, QProgressBar, QVBoxLayout, QWidget

from segmenter.gui import widgets
from segmenter.gui.models.deep_model import USUAL_PURPOSE, DeepModel, download_question

BAR_HEIGHT = 12


def _card(*parts: QWidget) -> QFrame:
    card = QFrame()
    card.setFrameShape(QFrame.Shape.StyledPanel)
    layout = QVBoxLayout(card)
    for part in parts:
        layout.addWidget(part)
    return card


class ModelNotice(QWidget):
    def __init__(self, model: DeepModel, explain: Callable[[], str], purpose: str = USUAL_PURPOSE) -> None:
        """`explain` gives the line. Its owner calls `refresh` at first, and whenever that may have changed."""
        super().__init__()
        self._model, self._explain = model, explain
        self.hint = widgets.text_label(faint=True)
        self.terms = widgets.text_label(download_question(purpose))
        self.agree = widgets.button("Download", "Fetch the model, while you go on working", model.download)
        self.decline = widgets.button("No thanks", "Whatever needs it offers it again", model.withdraw_offer)
        self.question = _card(self.terms, widgets.row(None, self.agree, self.decline))
        self.doing = widgets.text_label()
        self.bar = QProgressBar()
        self.bar.setFixedHeight(BAR_HEIGHT)
        self.bar.setTextVisible(False)
        self.bar.setAccessibleName("Download progress")
        self.cancel = widgets.button("Cancel", "Stop the download", model.worker.cancel)
        self.download = _card(self.doing, widgets.row(self.bar, self.cancel))
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 0)
        self.column.setSpacing(4)
        for part in (self.hint, self.question, self.download):
            self.column.addWidget(part)
        model.changed.connect(self.refresh)

    def refresh(self) -> None:
        worker = self._model.worker
        asking = self._model.is_offered and not self._model.is_present
        self.hint.setText(self._explain())
        self.hint.setVisible(bool(self.hint.text()) and not (asking or worker.busy))
        self.question.setVisible(asking)
        self.download.setVisible(worker.busy)
        self.doing.setText(f"{worker.message}…")
        self.bar.setMaximum(100 if worker.fraction else 0)
        self.bar.setValue(round(100 * worker.fraction))
