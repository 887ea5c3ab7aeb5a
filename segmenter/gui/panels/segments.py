"""The controls of the segmentation."""

import contextlib
import math
from collections.abc import Iterator

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QButtonGroup, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from segmenter.gui import fields
from segmenter.gui.models.document import Document, jobs
from segmenter.gui.models.palette import PaletteModel
from segmenter.settings.methods import METHOD, METHODS
from segmenter.settings.segmentation import (
    DETAIL,
    RANGE_BANDWIDTH,
    SEGMENTS,
    SMOOTH,
    SMOOTH_RADIUS,
    SPATIAL_BANDWIDTH,
    STRETCH,
    STYLE_BANDWIDTHS,
    make_settings,
)

STYLES = {
    "regions": ("Regions", "Objects and areas, each in one piece."),
    "poster": ("Poster", "A few flat colours, wherever they lie."),
    "tones": ("Tones", "Bands from dark to light."),
    "shapes": ("Shapes", "Clean flat art, to edit or to paint by numbers."),
}
_CHOSEN = "QToolButton:checked { background: palette(highlight); color: palette(highlighted-text); border-radius: 3px }"
USUAL_MOST_SEGMENTS = {"regions": 300, "poster": 64, "tones": 16, "shapes": 32}


def _heading(text: str) -> QWidget:
    label = fields.text_label(text, wrap=False)
    font = label.font()
    font.setBold(True)
    label.setFont(font)
    return label


class SegmentPanel(QWidget):
    def __init__(self, document: Document, palettes: PaletteModel) -> None:
        super().__init__()
        self._document, self._palettes = document, palettes
        self._column = QVBoxLayout(self)
        self._column.setSpacing(5)
        self._add_style()
        self._add_segments()
        with self._section() as self.shape_controls:
            self._add_shapes()
        with self._section() as self.mode_controls:
            self._add_method()
            self._add_bandwidths()
            self._add_advanced()
        self._column.addStretch()
        self.reset = fields.button(
            "Reset", "Return every setting to its default", lambda: document.apply(make_settings({}))
        )
        self._column.addWidget(fields.row(None, self.reset))
        document.settings_changed.connect(self._show_settings)
        document.result_changed.connect(self._show_settings)
        palettes.changed.connect(self._show_paints)
        self._show_settings()

    @contextlib.contextmanager
    def _section(self) -> Iterator[QWidget]:
        """What is added meanwhile goes into one widget, which can be hidden."""
        outer, section = self._column, QWidget()
        outer.addWidget(section)
        self._column = QVBoxLayout(section)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(outer.spacing())
        yield section
        self._column = outer

    def _add(self, *widgets: QWidget) -> None:
        for widget in widgets:
            self._column.addWidget(widget)
        self._column.addSpacing(8)

    def _add_style(self) -> None:
        self.styles, group = {}, QButtonGroup(self)
        for name, (label, tip) in STYLES.items():
            self.styles[name] = choice = QToolButton()
            choice.setText(label)
            choice.setCheckable(True)
            choice.setMinimumHeight(30)
            choice.setStyleSheet(_CHOSEN)
            choice.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            fields.describe(choice, f"{label} style", tip)
            choice.clicked.connect(lambda _, name=name: self._choose_style(name))
            group.addButton(choice)
        self._style_hint = fields.text_label(faint=True)
        self._add(_heading("Style"), fields.row(*self.styles.values()), self._style_hint)

    def _choose_style(self, name: str) -> None:
        """A bandwidth that suits one style ruins another, so they return to the new style's own."""
        if name != self._document.settings.style:
            self._document.change(style=name, spatial_bandwidth=None, range_bandwidth=None)

    def _add_segments(self) -> None:
        self.slider = fields.LogSlider("Segments", "Drag for fewer or more segments", 1, 300, whole=True)
        self.count = fields.Number(SEGMENTS, auto=False)
        self.automatic = fields.Switch("Let the image decide", "Choose the number of segments that suits this picture")
        self.slider.dragged.connect(self._preview)
        for control in (self.slider, self.count):
            control.edited.connect(lambda number: self._document.change(segments=int(number)))
        self.automatic.edited.connect(
            lambda on: self._document.change(segments=None if on else int(self.count.value()), palette=None)
        )
        self._add(fields.row(_heading("Segments"), None, self.count), self.slider, self.automatic)

    def _preview(self, number: float) -> None:
        self.count.show_value(number)
        self.automatic.show_value(False)
        self._document.preview(int(number))

    def _add_shapes(self) -> None:
        self.detail = fields.Slider(DETAIL)
        self.detail.edited.connect(lambda detail: self._document.change(detail=detail))
        bold, fine = (fields.text_label(word, faint=True, wrap=False) for word in ("Bold", "Fine"))
        self._add(_heading("Detail"), self.detail, fields.row(bold, None, fine))
        self.use_palette = fields.button(
            "Paint with the palette",
            "Use the Palette panel's colours, with their names and their order",
            lambda: self._document.change(palette=self._palettes.colors),
        )
        self._paints_hint = fields.text_label(faint=True)
        self._add(_heading("Colours"), self.use_palette, self._paints_hint)

    def _show_paints(self) -> None:
        paints, offered = list(self._document.settings.palette), self._palettes.colors
        self.use_palette.setEnabled(bool(offered) and offered != paints)
        own = f"Painted with your {len(paints)} colours. Drag Segments to have them chosen again."
        self._paints_hint.setText(own if paints else "Chosen from the picture.")

    def _add_method(self) -> None:
        self.method = fields.Choice(METHOD.label, METHOD.help, {name: row.label for name, row in METHODS.items()})
        for index, row in enumerate(METHODS.values()):
            self.method.setItemData(index, row.help, Qt.ItemDataRole.ToolTipRole)
        self.method.edited.connect(lambda name: self._document.change(method=name))
        self._add(_heading("Method"), self.method)

    def _add_bandwidths(self) -> None:
        change = self._document.change
        self.reach = fields.Number(SPATIAL_BANDWIDTH, " %", scale=100, auto=False)
        self.reach_slider = fields.LogSlider(SPATIAL_BANDWIDTH.label, SPATIAL_BANDWIDTH.help, 0.003, 1)
        self.color_alone = fields.Switch("Colour alone", "Ignore where pixels lie, and group them by colour only")
        self.tolerance = fields.Number(RANGE_BANDWIDTH, " ΔE", auto=False)
        self.tolerance_slider = fields.LogSlider(RANGE_BANDWIDTH.label, RANGE_BANDWIDTH.help, 1, 30)
        for name, box, slider in (
            ("spatial_bandwidth", self.reach, self.reach_slider),
            ("range_bandwidth", self.tolerance, self.tolerance_slider),
        ):
            box.setFixedWidth(92)
            slider.dragged.connect(box.show_value)
            for control in (box, slider):
                control.edited.connect(lambda value, name=name: change(**{name: value}))
        self.color_alone.edited.connect(lambda on: change(spatial_bandwidth=math.inf if on else None))
        self.smooth = fields.Number(SMOOTH, " ×")
        self.smooth.edited.connect(lambda passes: change(smooth=passes))
        for box in (self.count, self.smooth):
            box.setFixedWidth(92)
        self._add(fields.row(_heading("Reach"), None, self.reach), self.reach_slider, self.color_alone)
        self.auto = QToolButton()
        self.auto.setText("Auto")
        self.auto.setCheckable(True)
        self.auto.setStyleSheet(_CHOSEN)
        fields.describe(self.auto, "Automatic colour tolerance", "Choose it from the picture's colours; see Insight")
        self.auto.clicked.connect(lambda on: change(range_bandwidth="auto" if on else self.tolerance.value()))
        self._add(
            fields.row(_heading("Colour tolerance"), None, self.tolerance), fields.row(self.tolerance_slider, self.auto)
        )
        self._add(fields.row(_heading("Smoothing"), None, self.smooth))

    def _add_advanced(self) -> None:
        self.advanced = QToolButton()
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setAutoRaise(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        fields.describe(self.advanced, "Advanced", "The chosen method's own options")
        self.advanced.toggled.connect(self._show_settings)
        self._add(self.advanced)
        self.options: dict[str, dict[str, fields.Choice | fields.Switch | fields.Number]] = {}
        self._pages = {}
        for method in METHODS.values():
            self._pages[method.name] = page = QWidget()
            layout, self.options[method.name] = fields.form(page), {}
            layout.addRow(fields.text_label(method.help, faint=True))
            for option in (*method.options, SMOOTH_RADIUS, STRETCH):
                self.options[method.name][option.name] = editor = fields.field(option)
                editor.edited.connect(lambda value, name=option.name: self._document.change(**{name: value}))
                fields.add_field(layout, option.label, editor)
            self._column.addWidget(page)

    def _show_settings(self) -> None:
        settings, result = self._document.settings, self._document.result
        self.styles[settings.style].setChecked(True)
        self._style_hint.setText(STYLES[settings.style][1])
        self.shape_controls.setVisible(settings.style == "shapes")
        self.mode_controls.setVisible(settings.style != "shapes")
        self.detail.show_value(settings.detail)
        self._show_paints()
        count = settings.segments or (result.count if result else 1)
        self.slider.high = max(USUAL_MOST_SEGMENTS[settings.style], count)
        if not self.slider.isSliderDown():
            self.slider.show_value(count)
            self.count.show_value(count)
            self.automatic.show_value(settings.segments is None and not settings.palette)
        self.method.show_value(settings.method)

        spatial, color = STYLE_BANDWIDTHS.get(settings.style, STYLE_BANDWIDTHS["poster"])
        seeks = settings.style in STYLE_BANDWIDTHS
        for control in (self.method, self.color_alone, self.tolerance, self.tolerance_slider, self.auto):
            control.setEnabled(seeks)
        self.auto.setChecked(settings.range_bandwidth == "auto")
        alone = settings.spatial_bandwidth == math.inf
        self.color_alone.show_value(alone)
        for control in (self.reach, self.reach_slider):
            control.show_value(spatial if alone else settings.spatial_bandwidth or spatial)
            control.setEnabled(seeks and not alone)
        if isinstance(settings.range_bandwidth, float):
            color = settings.range_bandwidth
        elif result and self._document.is_current:
            color = jobs().range_bandwidth_of(result) or color
        self.tolerance.show_value(color)
        self.tolerance_slider.show_value(color)
        self.smooth.show_value(settings.smooth)

        self.advanced.setArrowType(Qt.ArrowType.DownArrow if self.advanced.isChecked() else Qt.ArrowType.RightArrow)
        for name, page in self._pages.items():
            page.setVisible(name == settings.method and self.advanced.isChecked())
        for name, editor in self.options[settings.method].items():
            editor.show_value(settings.as_dict()[name])
