"""Each job's own word for its segments: colours, values or regions."""

import re

from segmenter.settings.styles import STYLES

_GENERAL = re.compile(r"\b(?:segment|tone)(s?)\b", re.IGNORECASE)


def in_words_of(style: str, text: str) -> str:
    """Reword a text about segments. It must hold nothing that the user wrote, such as a name."""
    plural = STYLES[style].noun
    singular = plural.removesuffix("es" if plural.endswith("sses") else "s")

    def own_word(found: re.Match[str]) -> str:
        word = plural if found[1] else singular
        return word if found[0][0].isupper() else word.lower()

    return _GENERAL.sub(own_word, text)
