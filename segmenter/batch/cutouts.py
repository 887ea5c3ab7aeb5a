"""The batch operation that cuts out each image's subject."""

from dataclasses import dataclass
from typing import Any

from segmenter.batch.operation import Operation, Product, Source
from segmenter.batch.operations import SHARE_DECIMALS
from segmenter.errors import SettingError
from segmenter.settings.exports import USUAL_EXPORTS
from segmenter.settings.framing import Framing
from segmenter.settings.options import flag_of
from segmenter.settings.segmentation import BANDS, BASIC, FEATURES, STRETCH, Settings, make_settings

CUT_OUT_ENDING = ".cutout.png"
KEPT_SHARE, DOUBT, DOUBTFUL = "kept share", "doubt", "doubtful"
YES, NO = "yes", "no"
DOUBT_DECIMALS = 3


@dataclass(frozen=True)
class CutSubject(Operation):
    framing: Framing
    fill_holes: bool = False

    @property
    def endings(self) -> tuple[str, ...]:
        return (CUT_OUT_ENDING,)

    @property
    def columns(self) -> tuple[str, ...]:
        return KEPT_SHARE, DOUBT, DOUBTFUL

    @property
    def needs_model(self) -> bool:
        return True

    def request(self) -> dict[str, Any]:
        background = self.framing.background and list(self.framing.background)
        return {"subject": vars(self.framing) | {"background": background, "fill_holes": self.fill_holes}}

    def run(self, source: Source) -> Product:
        from segmenter.cutout.cutting import NO_CLEAR_SUBJECT, cut_subject
        from segmenter.export.cutouts import framed, on_background
        from segmenter.export.png import png
        from segmenter.subject_colors import subject_pixels

        cut = cut_subject(source.picture, self.fill_holes)
        clear = framed(cut.rgba, self.framing)
        image = on_background(clear, self.framing.background)
        subject = subject_pixels(source.picture, cut)
        return Product(
            files=[(source.path(CUT_OUT_ENDING), png(image, source.picture.dpi))],
            notes=subject.notes,
            cut_out=clear,
            mask=subject.unmixed,
            cells={
                KEPT_SHARE: round(float(cut.mask.mean()), SHARE_DECIMALS),
                DOUBT: round(float(cut.doubt), DOUBT_DECIMALS),
                DOUBTFUL: YES if NO_CLEAR_SUBJECT in subject.notes else NO,
            },
        )


def check_no_segment_options(settings: Settings, features: str | None, exports: tuple[str, ...]) -> None:
    """Refuse the options of segments in a batch that makes cut-outs in their place. `features` are those asked for."""
    if features == BASIC:
        raise SettingError("The subject is found with deep features, not basic ones. Leave out --features.")
    usual = make_settings({}).as_dict()
    shared = (STRETCH.name, BANDS.name, FEATURES.name)
    changed = [name for name, value in settings.as_dict().items() if name not in shared and value != usual.get(name)]
    flags = [flag_of(name) for name in changed]
    flags += [f"--export {name}" for name in exports if name not in USUAL_EXPORTS]
    if flags:
        raise SettingError(f"--subject writes cut-outs in place of segments, so it takes no {flags[0]}. Leave one out.")
