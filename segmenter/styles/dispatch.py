"""Run the analysis of the style that the settings name. A style's module is imported only when it is used."""

import importlib

from segmenter.imaging.picture import Picture
from segmenter.runtime.memory import keep_freed_memory
from segmenter.settings.segmentation import Settings
from segmenter.styles.analysis import Analysis


def analyse(picture: Picture, settings: Settings) -> Analysis:
    """Do the slow part, which every number of segments and every smoothing share."""
    keep_freed_memory()
    return importlib.import_module(f"segmenter.styles.{settings.style}").analyse(picture, settings)
