"""A segmentation as SVG, with a named group for each colour and a path for each segment."""

import functools
import html
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from segmenter.export.segments import Segments
from segmenter.export.vectors import Traced, trace_segments
from segmenter.imaging.color.cielab import to_hex
from segmenter.imaging.picture import Picture
from segmenter.runtime import progress
from segmenter.settings.measuring import FINEST_SCAN_DPI
from segmenter.tracing.drawing import Drawing, Step, absolute_points
from segmenter.tracing.fitting import END, FIRST_HANDLE, SECOND_HANDLE, START

FINE_TOLERANCE = 0.45
"""In pixels. Curves that are closer than this to their borders get two decimals, and others one."""
GUARD_SIDE = 800
"""The strokes under the seams are a pixel wide when the drawing is shown at least this long."""


class _Paths:
    """Spells a drawing's chains. Every point is rounded first, so both ways along a chain pass the very same ones."""

    def __init__(self, drawing: Drawing) -> None:
        self._scale = 100 if drawing.tolerance < FINE_TOLERANCE else 10
        pieces = drawing.curves.pieces
        points = absolute_points(pieces)
        self._points = np.rint(self._scale * np.stack([points.real, points.imag], axis=2)).astype(np.int64)
        self._straight = (pieces[:, FIRST_HANDLE] == 0) & (pieces[:, SECOND_HANDLE] == 0)
        self._spans = list(map(slice, drawing.curves.starts.tolist(), drawing.curves.stops.tolist()))
        self._spelled = functools.cache(self._spell)

    def _spell(self, value: int) -> str:
        """Start with a minus or a space, either of which parts it from the number before."""
        return f" {value / self._scale:.9g}".replace(" 0.", " .").replace(" -0.", " -.").replace(" -", "-")

    def _numbers(self, *values: int) -> str:
        return "".join(map(self._spelled, values)).lstrip()

    def _commands(self, step: Step) -> Iterator[tuple[str, str]]:
        chain, backwards = step
        way = -1 if backwards else 1
        points = self._points[self._spans[chain]][::way, ::way]
        moves = (points[:, 1:] - points[:, :1]).reshape(len(points), -1).tolist()
        for move, straight in zip(moves, self._straight[self._spans[chain]][::way].tolist(), strict=True):
            across, down = move[-2:]
            if not straight:
                yield "c", self._numbers(*move)
            elif across and down:
                yield "l", self._numbers(across, down)
            elif across or down:
                yield "h" if across else "v", self._numbers(across or down)

    def along(self, steps: list[Step]) -> str:
        chain, backwards = steps[0]
        points = self._points[self._spans[chain]]
        start = points[-1, END] if backwards else points[0, START]
        commands = (letter + numbers for step in steps for letter, numbers in self._commands(step))
        return f"M{self._numbers(*start.tolist())}{''.join(commands)}"

    def around(self, loops: list[list[Step]]) -> str:
        return "".join(f"{self.along(loop)}z" for loop in loops)


def _size(picture: Picture) -> str:
    height, width = picture.shape
    across, down = picture.dpi or (1.0, 1.0)
    view = f'viewBox="0 0 {width} {height}"' + (' preserveAspectRatio="none"' if across != down else "")
    if not picture.dpi or max(picture.dpi) > FINEST_SCAN_DPI:  # At its true size, a micrograph would be a dot.
        return f'width="{width}" height="{height * across / down:.10g}" {view}'
    return f'width="{width / across:.6g}in" height="{height / down:.6g}in" {view}'


def _identifier(title: str, taken: set[str]) -> str:
    """Editors show a group's id as its name. Ids of paths start with "segment-", which no title here can."""
    name = "_".join(re.findall(r"[^\W_]+", title))
    base = name = name if name[:1].isalpha() else f"_{name}"
    for number in itertools.count(2):
        if name not in taken:
            break
        name = f"{base}_{number}"
    taken.add(name)
    return name


def _guards(traced: Traced, paths: _Paths, ids: dict[int, str], opaque: bool) -> Iterator[str]:
    """Smoothed neighbours would let the ground show between them, so each seam lies on the colour painted first.

    Beside transparency only the seams themselves can be stroked. Otherwise the paths are, which needs no more data.
    """
    order = {label: place for place, label in enumerate(ids)}
    seams = defaultdict(list)
    for chain, sides in enumerate(() if opaque else traced.drawing.sides.tolist()):
        if all(label and traced.paints[label, -1] == 255 for label in sides):
            seams[min(sides, key=order.__getitem__)].append(chain)
    for label in reversed(ids):
        color = to_hex(traced.paints[label, :3])
        if opaque:
            yield f'<use xlink:href="#{ids[label]}" stroke="{color}"/>'
        elif seams[label]:
            yield f'<path stroke="{color}" d="{"".join(paths.along([(chain, False)]) for chain in seams[label])}"/>'


def svg(segments: Segments) -> str:
    traced = trace_segments(segments)
    paths = _Paths(traced.drawing)
    picture = segments.picture
    titles = segments.color_titles()
    by_paint = defaultdict(list)
    for label in sorted(traced.drawing.outlines):
        by_paint[to_hex(traced.paints[label, :3]), titles[traced.rows[label]]].append(label)
    ids = {}
    groups = []
    taken = {"segments", "seam-guard"}
    for (color, title), labels in by_paint.items():
        groups.append(f'<g id="{_identifier(title, taken)}" fill="{color}"><title>{html.escape(title)}</title>')
        for label in labels:
            progress.report()
            opacity = traced.paints[label, -1]
            ids[label] = f"segment-{segments.numbers[traced.rows[label]]}" + (f"-{opacity}" if opacity < 255 else "")
            faint = f' fill-opacity="{opacity / 255:.3f}"' if opacity < 255 else ""
            groups.append(f'<path id="{ids[label]}"{faint} d="{paths.around(traced.drawing.outlines[label])}"/>')
        groups.append("</g>")
    opaque = picture.alpha is None and bool(segments.index.all())
    guards = list(_guards(traced, paths, ids, opaque))
    if guards:
        width = max(1, round(max(picture.shape) / GUARD_SIDE))
        guards = [f'<g id="seam-guard" fill="none" stroke-width="{width}" stroke-linejoin="round">', *guards, "</g>"]
    links = ' xmlns:xlink="http://www.w3.org/1999/xlink"' if opaque else ""
    spaces = f'xmlns="http://www.w3.org/2000/svg"{links}'
    return "\n".join([f'<svg {spaces} id="segments" {_size(picture)}>', *guards, *groups, "</svg>\n"])


def svg_file(segments: Segments) -> bytes:
    return svg(segments).encode()
