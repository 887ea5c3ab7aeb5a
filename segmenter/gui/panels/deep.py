"""The switch for deep regions, above the notice about their model."""

from segmenter.features.deep.weights import MEGABYTES
from segmenter.gui import fields
from segmenter.gui.models.deepening import Deepening
from segmenter.gui.models.document import Document
from segmenter.gui.panels.download import ModelNotice
from segmenter.settings.segmentation import DEEP


class DeepControls(ModelNotice):
    def __init__(self, document: Document, deepening: Deepening) -> None:
        super().__init__(deepening.model, self._explanation)
        self._document, self._deepening = document, deepening
        self.switch = fields.Switch(
            "Find whole objects", "Go by what things look like, and not only by colour and texture. It takes longer."
        )
        self.column.insertWidget(0, self.switch)
        self.switch.edited.connect(deepening.choose)
        for signal in (document.state_changed, document.settings_changed, document.result_changed):
            signal.connect(self.refresh)
        self.refresh()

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

    def refresh(self) -> None:
        self.switch.show_value(self._document.settings.features == DEEP)
        super().refresh()
