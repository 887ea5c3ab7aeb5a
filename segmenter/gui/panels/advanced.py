"""The settings of a segmentation that few people need: bandwidths, smoothing, and the method's own options."""

import math

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.models.changes import changed_settings
from segmenter.gui.models.document import Document
from segmenter.project.state import usual_settings
from segmenter.settings.methods import METHODS
from segmenter.settings.options import Option
from segmenter.settings.segmentation import (
    BANDS,
    RANGE_BANDWIDTH,
    SMOOTH,
    SMOOTH_RADIUS,
    SPATIAL_BANDWIDTH,
    STRETCH,
)
from segmenter.settings.styles import STYLES, Bandwidths

Editors = dict[str, fields.Field]


class Advanced(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._bandwidths = self._bandwidth_controls()
        self._smoothing, self.general = self._form(SMOOTH, SMOOTH_RADIUS)
        reading, more = self._form(STRETCH, BANDS)
        self.general |= more
        forms = {name: self._form(*method.options) for name, method in METHODS.items()}
        self._pages = {name: page for name, (page, _) in forms.items()}
        self.options = {name: editors for name, (_, editors) in forms.items()}
        self.reset = widgets.button("Reset", "Return this job's settings to their defaults", self._reset)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for part in (self._bandwidths, self._smoothing, *self._pages.values(), reading, widgets.row(None, self.reset)):
            layout.addWidget(part)
        document.settings_changed.connect(self._show)
        document.result_changed.connect(self._show)
        self._show()

    def _reset(self) -> None:
        """The choice of features is a preference, which only its own switch changes."""
        document = self._document
        usual = usual_settings(document.partition.job)
        kept = {"features": document.settings.features} if STYLES[usual.style].merges_superpixels else {}
        document.apply(changed_settings(document.state, usual, kept, has_model=document.deep_model.is_ready))

    def _form(self, *options: Option) -> tuple[QWidget, Editors]:
        page = QWidget()
        editors = {option.name: fields.field(option) for option in options}
        layout = widgets.form(page)
        for option in options:
            editors[option.name].edited.connect(lambda value, name=option.name: self._document.change(**{name: value}))
            fields.add_field(layout, option.label, editors[option.name])
        return page, editors

    def _bandwidth_controls(self) -> QWidget:
        change = self._document.change
        self.reach = fields.Number(SPATIAL_BANDWIDTH, " %", scale=100, auto=False)
        self.reach_slider = fields.LogSlider(SPATIAL_BANDWIDTH.label, SPATIAL_BANDWIDTH.help, 0.003, 1)
        self.color_alone = fields.Switch("Colour alone", "Ignore where pixels lie, and group them by colour only")
        self.tolerance = fields.Number(RANGE_BANDWIDTH, " ΔE", auto=False)
        self.tolerance_slider = fields.LogSlider(RANGE_BANDWIDTH.label, RANGE_BANDWIDTH.help, 1, 30)
        self.auto = fields.Switch("Let the picture decide", "Choose the tolerance from its colours; see Insight")
        for name, box, slider in (
            ("spatial_bandwidth", self.reach, self.reach_slider),
            ("range_bandwidth", self.tolerance, self.tolerance_slider),
        ):
            box.setFixedWidth(fields.BOX_WIDTH)
            slider.dragged.connect(box.show_value)
            for control in (box, slider):
                control.edited.connect(lambda value, name=name: change(**{name: value}))
        self.color_alone.edited.connect(lambda on: change(spatial_bandwidth=math.inf if on else None))
        self.auto.edited.connect(lambda on: change(range_bandwidth="auto" if on else self.tolerance.value()))
        return widgets.column(
            widgets.row(widgets.text_label(SPATIAL_BANDWIDTH.label, wrap=False), None, self.reach),
            self.reach_slider,
            self.color_alone,
            widgets.row(widgets.text_label(RANGE_BANDWIDTH.label, wrap=False), None, self.tolerance),
            self.tolerance_slider,
            self.auto,
        )

    def _show_bandwidths(self, usual: Bandwidths) -> None:
        settings, result = self._document.settings, self._document.result
        spatial, color = usual
        alone = settings.spatial_bandwidth == math.inf
        self.color_alone.show_value(alone)
        for control in (self.reach, self.reach_slider):
            control.show_value(spatial if alone else settings.spatial_bandwidth or spatial)
            control.setEnabled(not alone)
        self.auto.show_value(settings.range_bandwidth == "auto")
        if isinstance(settings.range_bandwidth, float):
            color = settings.range_bandwidth
        elif result and self._document.is_current:
            color = result.range_bandwidth or color
        self.tolerance.show_value(color)
        self.tolerance_slider.show_value(color)

    def _show(self) -> None:
        settings = self._document.settings
        style = STYLES[settings.style]
        values = settings.as_dict() | dict(settings.options)
        self._bandwidths.setVisible(style.uses_method)
        self._smoothing.setVisible(style.takes_smoothing and not settings.simplify)
        for name, page in self._pages.items():
            page.setVisible(style.uses_method and name == settings.method)
        for name, editor in (self.general | self.options[settings.method]).items():
            editor.show_value(values.get(name))
        if style.bandwidths:
            self._show_bandwidths(style.bandwidths)
