"""The palettes that are ZIP archives: Krita's .kpl and Procreate's .swatches."""

import colorsys
import html
import io
import json
import math
import zipfile
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree

from segmenter.imaging.color.spaces import DISPLAY_P3, profile_of
from segmenter.palette.formats import Damaged
from segmenter.palette.formats.captions import written_name
from segmenter.palette.formats.krita_colors import krita_color
from segmenter.palette.formats.models import from_shares
from segmenter.palette.swatches import Palette
from segmenter.runtime.zipping import zipped
from segmenter.settings.palette import PROCREATE_SLOTS, Named
from segmenter.settings.textfiles import LARGEST

_KRITA_COLUMNS = 8
_PROCREATE_P3 = 1


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if archive.getinfo(name).file_size > LARGEST:
        raise Damaged(f"its {name} is too large")
    return archive.read(name)


def _krita_profiles(archive: zipfile.ZipFile) -> dict[str | None, bytes]:
    listing = _member(archive, "profiles.xml") if "profiles.xml" in archive.namelist() else b""
    entries = ElementTree.fromstring(listing.strip() or b"<none/>")
    files = {entry.get("name"): entry.get("filename", "") for entry in entries}
    return {name: _member(archive, file) for name, file in files.items() if file in archive.namelist()}


def _krita_place(entry: ElementTree.Element) -> tuple[int, int]:
    position = entry.find("Position")
    return (0, 0) if position is None else (int(position.attrib["row"]), int(position.attrib["column"]))


def _read_krita(archive: zipfile.ZipFile) -> Iterator[Named]:
    root = ElementTree.fromstring(_member(archive, "colorset.xml"))
    profiles = _krita_profiles(archive)
    for group in (root, *root.findall("Group")):
        for entry in sorted(group.findall("ColorSetEntry"), key=_krita_place):
            yield Named(krita_color(entry, root.get("version"), profiles), entry.get("name", ""))


def _read_procreate(archive: zipfile.ZipFile) -> Iterator[Named]:
    document = json.loads(_member(archive, "Swatches.json"))
    for palette in document if isinstance(document, list) else [document]:
        for slot in filter(None, palette["swatches"]):
            profile = profile_of(DISPLAY_P3) if slot.get("colorSpace") == _PROCREATE_P3 else None
            yield Named(from_shares("hsb", [slot[key] for key in ("hue", "saturation", "brightness")], profile))


def read_archive(content: bytes) -> Iterator[Named]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "colorset.xml" in archive.namelist():
                yield from _read_krita(archive)
            elif "Swatches.json" in archive.namelist():
                yield from _read_procreate(archive)
            else:
                raise Damaged("it is an archive, but not Krita's or Procreate's. A spreadsheet must be saved as CSV")
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError):
        raise Damaged("its archive is damaged") from None
    except (ElementTree.ParseError, ValueError, LookupError, TypeError, AttributeError):
        raise Damaged("its list of colours is damaged") from None


def write_kpl(palette: Palette, title: str) -> bytes:
    entries = [
        f' <ColorSetEntry spot="false" bitdepth="U8" id="{i + 1}" name="{html.escape(written_name(one))}">\n'
        + '  <sRGB r="{:.9f}" g="{:.9f}" b="{:.9f}"/>\n'.format(*(value / 255 for value in one.rgb))
        + f'  <Position column="{i % _KRITA_COLUMNS}" row="{i // _KRITA_COLUMNS}"/>\n </ColorSetEntry>\n'
        for i, one in enumerate(palette)
    ]
    grid = f'columns="{_KRITA_COLUMNS}" rows="{math.ceil(len(palette) / _KRITA_COLUMNS)}"'
    head = f'<ColorSet version="1.0" name="{html.escape(title)}" comment="" readonly="false" {grid}>'
    colorset = f"{head}\n{''.join(entries)}</ColorSet>\n"
    return zipped({"mimetype": "krita/x-colorset", "colorset.xml": colorset, "profiles.xml": "<Profiles/>\n"})


def write_procreate(palette: Palette, title: str) -> bytes:
    colors = [colorsys.rgb_to_hsv(*(value / 255 for value in one.rgb)) for one in palette[:PROCREATE_SLOTS]]
    slots = [{"hue": h, "saturation": s, "brightness": v, "alpha": 1, "colorSpace": 0} for h, s, v in colors]
    return zipped({"Swatches.json": json.dumps([{"name": title, "swatches": slots}])})
