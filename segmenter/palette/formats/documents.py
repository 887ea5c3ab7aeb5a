"""Palettes as JSON, CSS, SVG, and the PNG card."""

import io
import json
import re
from collections.abc import Iterator
from xml.etree import ElementTree

from PIL import PngImagePlugin

from segmenter.palette.formats import Damaged
from segmenter.palette.notations import MARKED, read_color
from segmenter.palette.swatches import Swatch
from segmenter.settings.palette import CARD_KEYWORD, JSON_VERSION, Named

_CSS_PROPERTY = rf"--([\w-]+)\s*:\s*({MARKED})\s*;?[ \t]*(?:/\* (.*?), <?[\d.]+% \*/)?"
"""Our own files number the properties, and give the title and the share in a comment."""


def _visible(text: str, name: str) -> Iterator[Named]:
    found = read_color(text)
    if found is None:
        raise Damaged(f"it has {text!r:.40} where a colour like #1f8a4c belongs")
    if found[1]:
        yield Named(found[0], name)


def _unless_css_name(color: Named) -> Named:
    """The first release wrote the nearest CSS name where titles now stand."""
    return Named(color.rgb) if color.name == Swatch(color.rgb, 0).name else color


def read_json(text: str) -> Iterator[Named]:
    try:
        document = json.loads(text)
        if document.get("format_version", JSON_VERSION) > JSON_VERSION:
            raise Damaged("it was written by a newer Segmenter")
        for row in document["colors"]:
            colors = _visible(row["hex"] + "", (row.get("title") or row.get("name") or "") + "")
            yield from colors if "title" in row else map(_unless_css_name, colors)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise Damaged('it is not JSON like {"colors": [{"hex": "#1f8a4c"}]}') from None


def read_css(text: str) -> Iterator[Named]:
    for name, value, comment in re.findall(_CSS_PROPERTY, text, re.IGNORECASE):
        numbered = re.fullmatch(r"color-\d+", name)
        title = comment.replace("*\\/", "*/").replace("<\\/", "</")
        yield from map(_unless_css_name, _visible(value, title if numbered else name))


def read_svg(text: str) -> Iterator[Named]:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, LookupError, ValueError):
        raise Damaged("it is not well-formed SVG") from None
    for tile in root.findall(".//{*}rect[@fill]"):
        if tile.attrib["fill"] != "none":
            yield from _visible(tile.attrib["fill"], tile.findtext("{*}title", ""))


def read_card(content: bytes) -> Iterator[Named]:
    """A card carries its palette as JSON, in a text chunk before the pixels."""
    try:
        text = PngImagePlugin.PngImageFile(io.BytesIO(content)).info[CARD_KEYWORD]
    except (KeyError, OSError, SyntaxError, ValueError):
        raise Damaged("it is a picture, and not a card that carries its palette") from None
    return read_json(text)
