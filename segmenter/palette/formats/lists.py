"""Palettes with a colour on each line: GIMP's, JASC's, and lists as people and Paint.NET write them."""

import re
from collections.abc import Iterator

from segmenter.palette.formats import Damaged
from segmenter.palette.formats.captions import written_name
from segmenter.palette.notations import FUNCTION, MARKED, read_color
from segmenter.palette.swatches import Palette
from segmenter.palette.titles import Rgb
from segmenter.settings.palette import Named

_GIMP_COLUMNS = 8
_COMMENT = r";|//|#(\s|$)"
_SEPARATORS = " \t,;\"'[]"
_WORD = rf"{FUNCTION}|[^\s,;\"'\[\]]+"


def _read_numbers(line: str, number: int, channels: int) -> Iterator[Named]:
    """Read red, green, blue and perhaps alpha, then a name."""
    match = re.match(r"[\s,;]+".join(["([0-9]{1,3})"] * channels) + r"(?:[\s,;]+(.*))?$", line)
    if not match or max(map(int, match.groups()[:channels])) > 255:
        raise Damaged(f"line {number}, {line!r:.40}, is not red, green and blue from 0 to 255")
    red, green, blue, *alpha = map(int, match.groups()[:channels])
    if alpha != [0]:
        yield Named((red, green, blue), match[channels + 1] or "")


def read_gpl(lines: list[str]) -> Iterator[Named]:
    channels = 3
    for number, line in enumerate(lines, 1):
        if line.lower().startswith("channels:"):
            channels = 4 if "rgba" in line.lower() else 3
        elif line and not line.lower().startswith(("#", "gimp palette", "name:", "columns:")):
            yield from _read_numbers(line, number, channels)


def read_jasc(lines: list[str]) -> Iterator[Named]:
    """After its mark come a version and a count. Some programs add alpha to each colour."""
    head: list[tuple[int, str]] = []
    rows: list[tuple[int, str]] = []
    for number, line in enumerate(lines, 1):
        if line and not re.match(_COMMENT, line):
            (head if len(head) < 3 else rows).append((number, line))
    count = head[-1][1]
    if not (count.isascii() and count.isdecimal() and len(count) < 9) or int(count) > len(rows):
        raise Damaged(f"it has {len(rows)} colours where its head says {count!r:.40}")
    for number, line in rows:
        yield from _read_numbers(line, number, 4 if re.fullmatch(r"\d+(\s+\d+){3}", line) else 3)


def _read_line(line: str, number: int) -> Iterator[Named]:
    """A line holds colours and then perhaps a name, or a name and then a colour."""
    marked = re.search(MARKED, line, re.IGNORECASE)
    if not marked and re.match(r"\d{1,3}[\s,;]", line):
        yield from _read_numbers(line, number, 3)
        return
    words = list(re.finditer(_WORD, line, re.IGNORECASE))
    first, name = 0, ""
    if marked and (words[0][0].isalpha() or not read_color(words[0][0])) and words[0].start() < marked.start():
        first = next((place for place, word in enumerate(words) if word.start() == marked.start()), 0)
        name = line[: words[first].start()].strip(_SEPARATORS + ":=")
    colors: list[tuple[Rgb, bool]] = []
    for word in words[first:]:
        is_name = colors and marked and word[0].isalpha()  # Some words, like facade, are valid hex.
        found = None if is_name else read_color(word[0])
        if found is None and (not colors or re.match(r"#\w", word[0])):
            raise Damaged(f"line {number} has {word[0]!r:.40} where a colour like #1f8a4c belongs")
        if found is None:
            rest = line[word.start() :]
            name = name or (rest[3:] if rest.startswith("// ") else rest.strip(_SEPARATORS))
            break
        colors.append(found)
    yield from (Named(rgb, name if len(colors) == 1 else "") for rgb, visible in colors if visible)


def read_list(lines: list[str]) -> Iterator[Named]:
    for number, line in enumerate(lines, 1):
        if line.strip(_SEPARATORS) and not re.match(_COMMENT, line):
            yield from _read_line(line, number)


def write_gpl(palette: Palette, title: str) -> bytes:
    rows = ["{:3} {:3} {:3}\t{}\n".format(*one.rgb, written_name(one)) for one in palette]
    return f"GIMP Palette\nName: {title}\nColumns: {min(len(palette), _GIMP_COLUMNS)}\n#\n{''.join(rows)}".encode()


def write_hex_list(palette: Palette, title: str) -> bytes:
    return "".join(f"{one.hex}\n" for one in palette).encode()


def write_text_list(palette: Palette, title: str) -> bytes:
    """As a hex list, with the user's own names as comments."""
    lines = (f"{one.hex} // {written_name(one)}\n" if one.own_name else f"{one.hex}\n" for one in palette)
    return "".join(lines).encode()
