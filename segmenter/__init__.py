"""Split images into regions and find the palette of an artwork, by fast mean shift.

The names in `__all__`, here and in `segmenter.modes`, are the whole public interface.
"""

import importlib
from typing import TYPE_CHECKING, Any

from segmenter.errors import Cancelled, SegmenterError, SegmenterWarning

if TYPE_CHECKING:
    from segmenter import modes
    from segmenter.batch.running import BatchSummary, run_batch
    from segmenter.classes.classifier import Classifier, load_classifier, teach
    from segmenter.cutout.cutting import CutOut, cut_out
    from segmenter.export.palettes import save_palette
    from segmenter.export.results import save_result
    from segmenter.flattening import flatten
    from segmenter.imaging.picture import Picture
    from segmenter.imaging.reading.loading import load_image
    from segmenter.labels.mode_filter import mode_filter
    from segmenter.palette.formats.reading import load_palette
    from segmenter.palette.swatches import Palette, Swatch
    from segmenter.palette_pipeline import common_palette, extract_palette
    from segmenter.pipeline import segment
    from segmenter.result import Segmentation

__version__ = "0.1.0"
__all__ = [
    "BatchSummary",
    "Cancelled",
    "Classifier",
    "CutOut",
    "Palette",
    "Picture",
    "Segmentation",
    "SegmenterError",
    "SegmenterWarning",
    "Swatch",
    "common_palette",
    "cut_out",
    "extract_palette",
    "flatten",
    "load_classifier",
    "load_image",
    "load_palette",
    "mode_filter",
    "modes",
    "run_batch",
    "save_palette",
    "save_result",
    "segment",
    "teach",
]

# Imported on first use, so that `segmenter --help` and the app's window do not wait for numba.
_HOMES = {
    "BatchSummary": "batch.running",
    "Classifier": "classes.classifier",
    "CutOut": "cutout.cutting",
    "Palette": "palette.swatches",
    "Picture": "imaging.picture",
    "Segmentation": "result",
    "Swatch": "palette.swatches",
    "common_palette": "palette_pipeline",
    "cut_out": "cutout.cutting",
    "extract_palette": "palette_pipeline",
    "flatten": "flattening",
    "load_classifier": "classes.classifier",
    "load_image": "imaging.reading.loading",
    "load_palette": "palette.formats.reading",
    "mode_filter": "labels.mode_filter",
    "run_batch": "batch.running",
    "save_palette": "export.palettes",
    "save_result": "export.results",
    "segment": "pipeline",
    "teach": "classes.classifier",
}


def __getattr__(name: str) -> Any:
    if name == "modes":
        return importlib.import_module("segmenter.modes")
    if name in _HOMES:
        return getattr(importlib.import_module(f"segmenter.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'segmenter' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
