"""The controls of the three jobs that split a picture: flat art, regions and the value study."""

from collections.abc import Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from segmenter.gui import fields, widgets
from segmenter.gui.canvas.pointer import InteractiveCanvas
from segmenter.gui.canvas.tools import SEGMENT_TOOLS
from segmenter.gui.models.lazy import work
from segmenter.gui.panels.advanced import Advanced
from segmenter.gui.panels.deep import DeepControls
from segmenter.gui.panels.histogram import Histogram
from segmenter.gui.panels.segment_list import SegmentList
from segmenter.gui.panels.tools import Actions, ToolChoice
from segmenter.settings.methods import METHOD, METHODS
from segmenter.settings.segmentation import DETAIL, EMPHASIS, SEGMENTS, SIMPLIFY
from segmenter.settings.styles import POSTER, SHAPES, STYLES

LOOKS = {style.name: style.label for style in (SHAPES, POSTER)}
EMPHASIS_TIP = "Spend detail on the subject and on faces, before patterns and the ground."
SIMPLIFY_TIP = "From every speck to a few broad masses. Eyes and highlights last the longest."
SECTION_GAP = 8


class SegmentPanel(QWidget):
    def __init__(self, canvas: InteractiveCanvas, actions: Actions, buttons: Mapping[str, Mapping[str, str]]) -> None:
        """`buttons` has the exports that each job offers at the foot of the panel: their actions, by their labels."""
        super().__init__()
        self._document, self._palettes = document, palettes = canvas.document, canvas.palettes
        self.look = fields.Dropdown(
            "Look", "Few clean shapes to edit or paint, or flat colours that keep the texture", LOOKS
        )
        self.look.edited.connect(self._choose_look)
        self.deep = DeepControls(document, canvas.models.deepening)
        self.advanced = Advanced(document)
        self.fold = widgets.Fold("Advanced", "Bandwidths, smoothing, and the method's options", self.advanced)
        self.list = SegmentList(canvas)
        self.list.doubleClicked.connect(lambda: actions["name"].trigger())
        edits = widgets.tool_row(actions[name] for name in ("merge", "split", "recolor", "name"))
        self._exports = {
            job: widgets.short_tool_row({text: actions[name] for text, name in {**own, "More": "export_more"}.items()})
            for job, own in buttons.items()
        }
        self._lay_out(
            self.look,
            self._count_controls(),
            self.deep,
            self._method_controls(actions),
            self._cut_controls(),
            self._shape_controls(actions),
            widgets.column(widgets.heading("Touch up"), ToolChoice(canvas, actions, SEGMENT_TOOLS)),
            self.list,
            edits,
            self.fold,
        )
        document.settings_changed.connect(self._show)
        document.result_changed.connect(self._show)
        palettes.changed.connect(self._show_paints)
        self._show()

    def _lay_out(self, *sections: QWidget) -> None:
        """The list takes any spare height. The exports stay in sight while the rest scrolls."""
        body, foot = QWidget(), QWidget()
        upper, lower, whole = QVBoxLayout(body), QVBoxLayout(foot), QVBoxLayout(self)
        upper.setSpacing(SECTION_GAP)
        for section in sections:
            upper.addWidget(section, stretch=section is self.list)
        lower.addWidget(widgets.column(widgets.heading("Export"), *self._exports.values()))
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addWidget(widgets.scrolling(body), 1)
        whole.addWidget(foot)

    def _choose_look(self, style: str) -> None:
        emphasis = STYLES[style].uses_paints
        self._document.change(style=style, spatial_bandwidth=None, range_bandwidth=None, emphasis=emphasis)

    def _count_controls(self) -> QWidget:
        self._counted = widgets.heading("")
        self.slider = fields.LogSlider("Segments", "Drag for fewer or more", 1, 300, whole=True)
        self.count = fields.Number(SEGMENTS, auto=False)
        self.count.setFixedWidth(fields.BOX_WIDTH)
        self.automatic = fields.Switch("Let the picture decide", "Choose the number that suits this picture")
        self.slider.dragged.connect(self._preview)
        for control in (self.slider, self.count):
            control.edited.connect(lambda number: self._document.change(segments=int(number)))
        self.automatic.edited.connect(
            lambda on: self._document.change(segments=None if on else int(self.count.value()), palette=None, cuts=None)
        )
        return widgets.column(widgets.row(self._counted, None, self.count), self.slider, self.automatic)

    def _preview(self, number: float) -> None:
        self.count.show_value(number)
        self.automatic.show_value(False)
        self._document.preview(segments=int(number))

    def _cut_controls(self) -> QWidget:
        self.histogram = Histogram()
        self.histogram.dragged.connect(lambda cuts: self._document.preview(cuts=cuts))
        self.histogram.edited.connect(lambda cuts: self._document.change(cuts=cuts))
        hint = widgets.text_label("Drag a cut between two values.", faint=True)
        self.simplify = fields.Slider(SIMPLIFY)
        widgets.describe(self.simplify, SIMPLIFY.label, SIMPLIFY_TIP)
        self.simplify.edited.connect(lambda amount: self._document.change(simplify=amount))
        self._cuts = widgets.column(self.histogram, hint, widgets.row(widgets.heading(SIMPLIFY.label), self.simplify))
        return self._cuts

    def _shape_controls(self, actions: Actions) -> QWidget:
        self.detail = fields.Slider(DETAIL)
        self.detail.edited.connect(lambda detail: self._document.change(detail=detail))
        self.emphasis = fields.Switch(f"{EMPHASIS.label} on the subject", EMPHASIS_TIP)
        self.emphasis.edited.connect(lambda on: self._document.change(emphasis=on))
        bold, fine = (widgets.text_label(word, faint=True, wrap=False) for word in ("Bold", "Fine"))

        def paint() -> None:
            self._document.change(palette=self._palettes.colors)
            if not actions["palette_panel"].isChecked():
                actions["palette_panel"].trigger()

        self.use_palette = widgets.button("Paint with the palette", "Use its colours, names and order", paint)
        self._paints_hint = widgets.text_label(faint=True)
        detail = widgets.row(widgets.heading("Detail"), bold, self.detail, fine)
        self.shape_controls = widgets.column(self.use_palette, self._paints_hint, detail, self.emphasis)
        return self.shape_controls

    def _show_paints(self) -> None:
        paints = list(self._document.settings.palette)
        offered = self._palettes.colors
        self.use_palette.setEnabled(bool(offered) and offered != paints)
        self._paints_hint.setVisible(bool(paints))
        self._paints_hint.setText(f"Painted with your {len(paints)} colours. Drag Colours to have them chosen again.")

    def _method_controls(self, actions: Actions) -> QWidget:
        self.method = fields.Dropdown(METHOD.label, METHOD.help, {name: row.label for name, row in METHODS.items()})
        for index, row in enumerate(METHODS.values()):
            self.method.setItemData(index, row.help, Qt.ItemDataRole.ToolTipRole)
        self.method.edited.connect(lambda name: self._document.change(method=name))
        self.method_hint = widgets.text_label(faint=True)
        self.method_source = widgets.source_label()
        self.compare = widgets.tool(actions["compare"])
        self.compare.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        title = widgets.row(widgets.heading(METHOD.label), None, self.compare)
        self.method_controls = widgets.column(title, self.method, self.method_hint, self.method_source)
        return self.method_controls

    def _show_cuts(self) -> None:
        document = self._document
        cuts = document.settings.cuts
        if document.opened and (cuts or document.is_current) and document.result:
            drawn = document.outcome.drawn if document.outcome else None
            cuts = cuts or (drawn.tone_cuts if drawn else work.tone_cuts(document.result))
            self.histogram.show_value(document.opened.lightness, cuts)

    def _show(self) -> None:
        settings = self._document.settings
        result = self._document.result
        job = self._document.partition.job
        style = STYLES[settings.style]
        self.look.show_value(settings.style)
        self.look.setVisible(style.name in LOOKS)
        self.deep.setVisible(style.merges_superpixels)
        self._cuts.setVisible(style.takes_cuts)
        self.shape_controls.setVisible(style.uses_paints)
        self.method_controls.setVisible(style.uses_method)
        for name, exports in self._exports.items():
            exports.setVisible(name == job)
        is_counted = result and self._document.partition.is_edited and self._document.is_current
        count = result.count if result and is_counted else settings.segments
        count = count or (result.count if result else 1)
        self._counted.setText(style.noun)
        self.slider.setAccessibleName(style.noun)
        widgets.describe(self.count, style.noun, self._document.worded("So many segments, if the picture has them."))
        self.slider.high = max(style.slider_end, count)
        if not self.slider.isSliderDown():
            self.slider.show_value(count)
            self.count.show_value(count)
            self.automatic.show_value(not (settings.segments or settings.palette or settings.cuts))
        self.detail.show_value(settings.detail)
        self.emphasis.show_value(settings.emphasis)
        self.simplify.show_value(settings.simplify)
        self.method.show_value(settings.method)
        self.method_hint.setText(METHODS[settings.method].help)
        self.method_source.setText(f"Source: {METHODS[settings.method].source}")
        self._show_paints()
        if style.takes_cuts:
            self._show_cuts()
