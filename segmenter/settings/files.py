"""The settings file. A result's NAME.json is one too, with the image and the segments added."""

import json
import math
from pathlib import Path
from typing import Any

from segmenter.errors import SegmenterError, SettingError, suggest
from segmenter.settings.segmentation import Settings, make_settings
from segmenter.settings.textfiles import decode_text, read_small_file

FORMAT_VERSION = 1
_KEYS = ("format_version", "settings", "image", "edited", "chosen", "segments")


def settings_document(settings: Settings) -> dict[str, Any]:
    """Return the file's content. Strict JSON has no infinity, so that is the word "inf"."""
    values = {name: "inf" if value == math.inf else value for name, value in settings.as_dict().items()}
    return {"format_version": FORMAT_VERSION, "settings": values}


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for key, value in pairs:
        if key in seen:
            raise SettingError(f"The key {key!r:.40} stands twice. Remove one.")
        seen[key] = value
    return seen


def parse_settings(text: str) -> Settings:
    """Read the text of a settings file. One written by hand may also be the bare settings, without the wrapper."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise SettingError(f"It is not valid JSON ({error.msg}: {where}). Mend that, or save it again.") from None
    except SettingError:
        raise
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or not isinstance(document.get("settings", {}), dict):
        raise SettingError('It holds no settings. They look like {"format_version": 1, "settings": {"segments": 12}}.')
    version = document.pop("format_version", FORMAT_VERSION)
    if type(version) is not int or version < 1:
        raise SettingError(f"Its format_version is {version!r:.40}. Set it to {FORMAT_VERSION}.")
    if version > FORMAT_VERSION:
        raise SettingError(f"Its format version {version} is newer than this one, {FORMAT_VERSION}. Update Segmenter.")
    if "settings" not in document and not any(isinstance(value, dict) for value in document.values()):
        return make_settings(document)
    for key in sorted(document.keys() - set(_KEYS)):
        raise SettingError(f"There is no key {key!r:.40} at the top. {suggest(key, _KEYS)}")
    return make_settings(document.get("settings", document))


def read_settings(path: Path) -> Settings:
    try:
        return parse_settings(decode_text(read_small_file(path)))
    except SettingError as error:
        raise SegmenterError(f"{path} cannot be used. {error}") from None
