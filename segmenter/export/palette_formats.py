"""Encode a palette for other programs. Each function takes the palette and its title."""

import colorsys
import html
import json
import struct
import textwrap

from segmenter.export.files import zipped
from segmenter.palette.swatches import Palette, Swatch, sources_of
from segmenter.settings.palette import JSON_VERSION, one_line, percent

PROCREATE_SLOTS = 30
HAIRLINE = "#c9c4bb"
LIGHT_FROM = 85.0
DARK_BELOW = 55.0
"""In L*. Text on a darker colour is white."""
LONGEST_NAME = 1000
SVG_TILE, SVG_COLUMNS = 160, 6
SVG_LETTERS = 23
"""So many of a title fit on a line of a tile."""


def is_light(swatch: Swatch) -> bool:
    """Say whether the swatch needs a border to show on paper."""
    return swatch.lab[0] > LIGHT_FROM


def ink_on(swatch: Swatch) -> str:
    """Return the colour in which text is legible on the swatch."""
    return "#111111" if swatch.lab[0] > DARK_BELOW else "#ffffff"


def _label(swatch: Swatch) -> str:
    """A user's name is written as it is, even where the title has a number to tell it from another."""
    return one_line(swatch.own_name)[:LONGEST_NAME] or swatch.title


def _utf16(text: str, length_format: str) -> bytes:
    encoded = (text + "\0").encode("utf-16-be")
    return struct.pack(length_format, len(encoded) // 2) + encoded


def ase(palette: Palette, title: str) -> bytes:
    colors = [
        _utf16(_label(one), ">H") + b"RGB " + struct.pack(">3fH", *(v / 255 for v in one.rgb), 2) for one in palette
    ]
    blocks = [(0xC001, _utf16(title, ">H")), *((1, color) for color in colors), (0xC002, b"")]
    return (
        b"ASEF"
        + struct.pack(">HHI", 1, 0, len(blocks))
        + b"".join(struct.pack(">HI", k, len(b)) + b for k, b in blocks)
    )


def aco(palette: Palette, title: str) -> bytes:
    """Version 1, then version 2, which repeats the colours with names."""
    colors = [struct.pack(">5H", 0, *(257 * value for value in one.rgb), 0) for one in palette]
    named = [color + _utf16(_label(one), ">I") for color, one in zip(colors, palette, strict=True)]
    return b"".join([struct.pack(">HH", 1, len(colors)), *colors, struct.pack(">HH", 2, len(colors)), *named])


def gpl(palette: Palette, title: str) -> bytes:
    rows = ["{:3} {:3} {:3}\t{}\n".format(*one.rgb, _label(one)) for one in palette]
    return f"GIMP Palette\nName: {title}\nColumns: {min(len(palette), 8)}\n#\n{''.join(rows)}".encode()


def kpl(palette: Palette, title: str) -> bytes:
    entries = [
        f' <ColorSetEntry spot="false" bitdepth="U8" id="{i + 1}" name="{html.escape(_label(one))}">\n'
        + '  <sRGB r="{:.9f}" g="{:.9f}" b="{:.9f}"/>\n'.format(*(value / 255 for value in one.rgb))
        + f'  <Position column="{i % 8}" row="{i // 8}"/>\n </ColorSetEntry>\n'
        for i, one in enumerate(palette)
    ]
    grid = f'columns="8" rows="{(len(palette) + 7) // 8}"'
    head = f'<ColorSet version="1.0" name="{html.escape(title)}" comment="" readonly="false" {grid}>'
    colorset = f"{head}\n{''.join(entries)}</ColorSet>\n"
    return zipped({"mimetype": "krita/x-colorset", "colorset.xml": colorset, "profiles.xml": "<Profiles/>\n"})


def procreate(palette: Palette, title: str) -> bytes:
    colors = [colorsys.rgb_to_hsv(*(value / 255 for value in one.rgb)) for one in palette[:PROCREATE_SLOTS]]
    slots = [{"hue": h, "saturation": s, "brightness": v, "alpha": 1, "colorSpace": 0} for h, s, v in colors]
    return zipped({"Swatches.json": json.dumps([{"name": title, "swatches": slots}])})


def _css_comment(swatch: Swatch) -> str:
    """Neither the comment nor a page's style element may end within a name."""
    return _label(swatch).replace("*/", "*\\/").replace("</", "<\\/") + f", {percent(swatch.share)}"


def css(palette: Palette, title: str) -> bytes:
    rows = [f"  --color-{i}: {one.hex}; /* {_css_comment(one)} */\n" for i, one in enumerate(palette, 1)]
    return f":root {{\n{''.join(rows)}}}\n".encode()


def _json_list(key: str, rows: list[dict[str, object]]) -> str:
    lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
    return f'  "{key}": [\n{lines}\n  ]'


def as_json(palette: Palette, title: str) -> bytes:
    colors: list[dict[str, object]] = [
        {
            "hex": one.hex,
            "rgb": one.rgb,
            "lab": [round(v, 3) + 0.0 for v in one.lab],
            "share": one.share,
            "name": one.name,
            "title": _label(one),
        }
        for one in palette
    ]
    parts = [f'  "format_version": {JSON_VERSION}', _json_list("colors", colors)]
    if palette.image_shares:
        images = zip(sources_of(palette), palette.image_shares, strict=False)
        parts.append(_json_list("images", [{"name": path and path.name, "shares": shares} for path, shares in images]))
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


def hex_list(palette: Palette, title: str) -> bytes:
    return "".join(f"{one.hex}\n" for one in palette).encode()


def text_list(palette: Palette, title: str) -> bytes:
    """As a hex list, with the user's own names as comments."""
    return "".join(f"{one.hex} // {_label(one)}\n" if one.own_name else f"{one.hex}\n" for one in palette).encode()


def _svg_tile(swatch: Swatch, place: int) -> str:
    left, top = SVG_TILE * (place % SVG_COLUMNS), SVG_TILE * (place // SVG_COLUMNS)
    border = f' stroke="{HAIRLINE}"' if is_light(swatch) else ""
    lines = [*textwrap.wrap(swatch.title, SVG_LETTERS, max_lines=2, placeholder="…"), percent(swatch.share)]
    captions = "".join(
        f'<text x="10" y="{116 + 16 * i}" font-size="11">{html.escape(line)}</text>' for i, line in enumerate(lines)
    )
    return (
        f'<g transform="translate({left} {top})" fill="{ink_on(swatch)}">'
        f'<rect width="{SVG_TILE}" height="{SVG_TILE}" fill="{swatch.hex}"{border}>'
        f'<title>{html.escape(_label(swatch))}</title></rect><text x="10" y="96">{swatch.hex}</text>{captions}</g>\n'
    )


def svg(palette: Palette, title: str) -> bytes:
    width = SVG_TILE * min(len(palette), SVG_COLUMNS)
    height = SVG_TILE * -(-len(palette) // SVG_COLUMNS)
    tiles = "".join(_svg_tile(swatch, place) for place, swatch in enumerate(palette))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="15">\n<title>{html.escape(title)}</title>\n{tiles}</svg>\n'
    ).encode()
