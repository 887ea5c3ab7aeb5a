"""Each job's own word for its segments: colours, values or regions."""

import re

from segmenter.settings.styles import STYLES

_GENERAL = re.compile(r"\b(?:segment|tone)(s?)\b", re.IGNORECASE)


def in_words_of(style: str, text: str) -> str:
    """Reword a text about segments. It must hold nothing that the user wrote, such as a name."""
    noun = STYLES[style].noun.removesuffix("s")
    return _GENERAL.sub(lambda found: (noun if found[0][0].isupper() else noun.lower()) + found[1], text)
