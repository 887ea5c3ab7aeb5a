"""Encode a palette for other programs. Each function takes the palette and its title."""

import colorsys
import html
import io
import json
import struct
import zipfile

from segmenter.palette.swatches import Palette, Swatch
from segmenter.settings.palette import JSON_VERSION, percent

PROCREATE_SLOTS = 30


def ink_on(swatch: Swatch) -> str:
    """Return the colour in which text is legible on the swatch."""
    return "#111111" if swatch.lab[0] > 55 else "#ffffff"


def _label(swatch: Swatch) -> str:
    return f"{swatch.name} {swatch.hex}"


def _utf16(text: str, length_format: str) -> bytes:
    encoded = (text + "\0").encode("utf-16-be")
    return struct.pack(length_format, len(encoded) // 2) + encoded


def _zipped(members: dict[str, str]) -> bytes:
    """Stored and undated, so that the same palette gives the same bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text)
    return file.getvalue()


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
        f' <ColorSetEntry spot="false" bitdepth="U8" id="{i + 1}" name="{_label(one)}">\n'
        + '  <sRGB r="{:.9f}" g="{:.9f}" b="{:.9f}"/>\n'.format(*(value / 255 for value in one.rgb))
        + f'  <Position column="{i % 8}" row="{i // 8}"/>\n </ColorSetEntry>\n'
        for i, one in enumerate(palette)
    ]
    grid = f'columns="8" rows="{(len(palette) + 7) // 8}"'
    head = f'<ColorSet version="1.0" name="{html.escape(title)}" comment="" readonly="false" {grid}>'
    colorset = f"{head}\n{''.join(entries)}</ColorSet>\n"
    return _zipped({"mimetype": "krita/x-colorset", "colorset.xml": colorset, "profiles.xml": "<Profiles/>\n"})


def procreate(palette: Palette, title: str) -> bytes:
    colors = [colorsys.rgb_to_hsv(*(value / 255 for value in one.rgb)) for one in palette[:PROCREATE_SLOTS]]
    slots = [{"hue": h, "saturation": s, "brightness": v, "alpha": 1, "colorSpace": 0} for h, s, v in colors]
    return _zipped({"Swatches.json": json.dumps([{"name": title, "swatches": slots}])})


def css(palette: Palette, title: str) -> bytes:
    rows = [f"  --color-{i}: {one.hex}; /* {one.name}, {percent(one.share)} */\n" for i, one in enumerate(palette, 1)]
    return f":root {{\n{''.join(rows)}}}\n".encode()


def as_json(palette: Palette, title: str) -> bytes:
    rows = [
        {
            "hex": one.hex,
            "rgb": one.rgb,
            "lab": [round(v, 3) + 0.0 for v in one.lab],
            "share": one.share,
            "name": one.name,
        }
        for one in palette
    ]
    lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
    return f'{{\n  "format_version": {JSON_VERSION},\n  "colors": [\n{lines}\n  ]\n}}\n'.encode()


def hex_list(palette: Palette, title: str) -> bytes:
    return "".join(f"{one.hex}\n" for one in palette).encode()


def svg(palette: Palette, title: str) -> bytes:
    width, height = 120 * min(len(palette), 8), 120 * ((len(palette) + 7) // 8)
    tiles = [
        f'<g transform="translate({120 * (i % 8)} {120 * (i // 8)})" fill="{ink_on(one)}">'
        f'<rect width="120" height="120" fill="{one.hex}"/><text x="10" y="90">{one.hex}</text>'
        f'<text x="10" y="108" font-size="11">{html.escape(percent(one.share))}</text></g>\n'
        for i, one in enumerate(palette)
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'font-family="sans-serif" font-size="15">\n<title>{html.escape(title)}</title>\n{"".join(tiles)}</svg>\n'
    ).encode()
