"""Check the options that are given together with a classifier."""

from collections.abc import Mapping
from typing import Any

from segmenter.classes.trained import Trained
from segmenter.errors import SettingError
from segmenter.settings.options import flag_of
from segmenter.settings.segmentation import BANDS, FEATURES, STRETCH


def check_as_taught(given: Mapping[str, Any], trained: Trained, name: object) -> None:
    """Refuse the options of segments, and any way to read pictures other than that of the classifier `name`."""
    taught = {FEATURES: trained.kind, STRETCH: trained.reading.stretch, BANDS: trained.reading.bands}
    for option, value in taught.items():
        if given.get(option.name) is not None and option.check(given[option.name]) != value:
            typed = ",".join(map(str, value)) if isinstance(value, tuple) else "" if value is True else value
            how = f"with {option.flag} {typed}".rstrip() if value else f"without {option.flag}"
            raise SettingError(
                f"{name} was taught {how}, and looks at every picture in that way. "
                f"Leave out {option.flag}, or teach another classifier."
            )
    for other, value in given.items():
        if value is not None and other not in (option.name for option in taught):
            raise SettingError(f"--classes finds what was taught, so it takes no {flag_of(other)}. Leave one out.")
