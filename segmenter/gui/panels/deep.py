"""The switch for deep features, with the question about the model's download and its progress."""

from PyQt6.QtWidgets import QFrame, QProgressBar, QVBoxLayout, QWidget

from segmenter.features.deep.weights import MEGABYTES
from segmenter.gui import fields, widgets
from segmenter.gui.models.deep_model import TERMS
from segmenter.gui.models.deepening import Deepening
from segmenter.gui.models.document import Document
from segmenter.settings.segmentation import DEEP

BAR_HEIGHT = 12


def _card(*parts: QWidget) -> QFrame:
    card = QFrame()
    card.setFrameShape(QFrame.Shape.StyledPanel)
    layout = QVBoxLayout(card)
    for part in parts:
        layout.addWidget(part)
    return card


class DeepControls(QWidget):
    def __init__(self, document: Document, deepening: Deepening) -> None:
        super().__init__()
        self._document, self._deepening = document, deepening
        self._model = model = deepening.model
        self.switch = fields.Switch(
            "Find whole objects", "Go by what things look like, and not only by colour and texture. It takes longer."
        )
        self.hint = widgets.text_label(faint=True)
        self.terms = widgets.text_label(f"{TERMS} Download it?")
        self.agree = widgets.button("Download", "Fetch the model, while you go on working", model.download)
        self.decline = widgets.button("No thanks", "The switch offers it again", model.withdraw_offer)
        self.question = _card(self.terms, widgets.row(None, self.agree, self.decline))
        self.doing = widgets.text_label()
        self.bar = QProgressBar()
        self.bar.setFixedHeight(BAR_HEIGHT)
        self.bar.setTextVisible(False)
        self.bar.setAccessibleName("Download progress")
        self.cancel = widgets.button("Cancel", "Stop the download", model.worker.cancel)
        self.download = _card(self.doing, widgets.row(self.bar, self.cancel))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for part in (self.switch, self.hint, self.question, self.download):
            layout.addWidget(part)
        self.switch.edited.connect(deepening.choose)
        for signal in (model.changed, document.state_changed, document.settings_changed, document.result_changed):
            signal.connect(self._show)
        self._show()

    def _explanation(self) -> str:
        document, model = self._document, self._model
        if self._deepening.is_pending:
            return "This is a first draft. Still looking…"
        if document.settings.features == DEEP:
            return "Regions follow what things look like."
        if model.runtime_problem:
            return model.runtime_problem
        if not model.is_present:
            return f"Needs a download of {MEGABYTES} MB."
        if document.partition.is_edited:
            return "Your edits are on regions of colour and texture. Switching on starts afresh; Undo brings them back."
        return "Regions follow colour and texture alone."

    def _show(self) -> None:
        settings, worker = self._document.settings, self._model.worker
        asking = self._model.is_offered and not self._model.is_present
        self.switch.show_value(settings.features == DEEP)
        self.hint.setText(self._explanation())
        self.hint.setVisible(not (asking or worker.busy))
        self.question.setVisible(asking)
        self.download.setVisible(worker.busy)
        self.doing.setText(f"{worker.message}…")
        self.bar.setMaximum(100 if worker.fraction else 0)
        self.bar.setValue(round(100 * worker.fraction))
