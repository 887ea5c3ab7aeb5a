"""Palettes as JSON, CSS, SVG, and the PNG card. The card is drawn by `export/card.py`."""

import html
import io
import json
import re
import textwrap
from collections.abc import Iterator
from xml.etree import ElementTree

from PIL import PngImagePlugin

from segmenter.palette.formats import Damaged
from segmenter.palette.formats.captions import HAIRLINE, ink_on, is_light, reads_from_right, written_name
from segmenter.palette.notations import MARKED, read_color
from segmenter.palette.swatches import Palette, Swatch, sources_of
from segmenter.settings.palette import CARD_KEYWORD, JSON_VERSION, Named, percent

SVG_TILE, SVG_COLUMNS = 160, 6
SVG_LETTERS = 23
"""So many of a title fit on a line of a tile."""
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


def _css_comment(swatch: Swatch) -> str:
    """Neither the comment nor a page's style element may end within a name."""
    return written_name(swatch).replace("*/", "*\\/").replace("</", "<\\/") + f", {percent(swatch.share)}"


def write_css(palette: Palette, title: str) -> bytes:
    rows = [f"  --color-{i}: {one.hex}; /* {_css_comment(one)} */\n" for i, one in enumerate(palette, 1)]
    return f":root {{\n{''.join(rows)}}}\n".encode()


def _json_list(key: str, rows: list[dict[str, object]]) -> str:
    lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
    return f'  "{key}": [\n{lines}\n  ]'


def write_json(palette: Palette, title: str) -> bytes:
    colors: list[dict[str, object]] = [
        {
            "hex": one.hex,
            "rgb": one.rgb,
            "lab": [round(v, 3) + 0.0 for v in one.lab],
            "share": one.share,
            "name": one.name,
            "title": written_name(one),
        }
        for one in palette
    ]
    parts = [f'  "format_version": {JSON_VERSION}', _json_list("colors", colors)]
    if palette.image_shares:
        images = zip(sources_of(palette), palette.image_shares, strict=False)
        parts.append(_json_list("images", [{"name": path and path.name, "shares": shares} for path, shares in images]))
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


def _svg_tile(swatch: Swatch, place: int) -> str:
    left, top = SVG_TILE * (place % SVG_COLUMNS), SVG_TILE * (place // SVG_COLUMNS)
    border = f' stroke="{HAIRLINE}"' if is_light(swatch) else ""
    lines = textwrap.wrap(swatch.title, SVG_LETTERS, max_lines=2, placeholder="…")
    if reads_from_right(swatch.title):  # Viewers take each line to run from the left, unless told.
        lines = [f"\N{RIGHT-TO-LEFT EMBEDDING}{line}\N{POP DIRECTIONAL FORMATTING}" for line in lines]
    lines.append(percent(swatch.share))
    captions = "".join(
        f'<text x="10" y="{116 + 16 * i}" font-size="11">{html.escape(line)}</text>' for i, line in enumerate(lines)
    )
    return (
        f'<g transform="translate({left} {top})" fill="{ink_on(swatch)}">'
        f'<rect width="{SVG_TILE}" height="{SVG_TILE}" fill="{swatch.hex}"{border}>'
        f"<title>{html.escape(written_name(swatch))}</title></rect>"
        f'<text x="10" y="96">{swatch.hex}</text>{captions}</g>\n'
    )


def write_svg(palette: Palette, title: str) -> bytes:
    width = SVG_TILE * min(len(palette), SVG_COLUMNS)
    height = SVG_TILE * -(-len(palette) // SVG_COLUMNS)
    tiles = "".join(_svg_tile(swatch, place) for place, swatch in enumerate(palette))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="15">\n<title>{html.escape(title)}</title>\n{tiles}</svg>\n'
    ).encode()
