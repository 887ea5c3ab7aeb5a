"""A segmentation as SVG, with one path for each segment."""

import math
from collections import defaultdict

import numpy as np

from segmenter.imaging.color import to_hex
from segmenter.runtime import progress
from segmenter.tracing.contours import trace_borders

SHARP_TURN = math.radians(55)
"""A border that turns more than this at a point keeps its corner."""
BULGE = 0.35
"""The most, in pixels, by which a curve's handle leaves the line that it rounds."""


def _handles(points: list[complex]) -> list[complex]:
    """Return the tangent handle at each point: short enough to stay by the line, and zero at corners and ends."""
    handles = [0j] * len(points)
    for i in range(1, len(points) - 1):
        before, after = points[i] - points[i - 1], points[i + 1] - points[i]
        if before and after and (after / before).real > abs(after / before) * math.cos(SHARP_TURN):
            tangent = (before + after) / abs(before + after)
            lean = max(abs((side / abs(side) / tangent).imag) for side in (before, after))
            handles[i] = tangent * min(abs(before) / 3, abs(after) / 3, BULGE / max(lean, 1e-9))
    return handles


def _text(point: complex) -> str:
    return f"{round(point.real, 2):.8g} {round(point.imag, 2):.8g}"


def _both_ways(points: list[complex]) -> tuple[str, str]:
    """Return the path commands along a chain, and those back along it."""
    handles, forwards, backwards = _handles(points), [], []
    for i in range(len(points) - 1):
        start, end = _text(points[i]), _text(points[i + 1])
        if handles[i] or handles[i + 1]:
            first, second = _text(points[i] + handles[i]), _text(points[i + 1] - handles[i + 1])
            forwards.append(f"C{first} {second} {end}")
            backwards.append(f"C{second} {first} {start}")
        else:
            forwards.append(f"L{end}")
            backwards.append(f"L{start}")
    return "".join(forwards), "".join(reversed(backwards))


def _close_loops(leaving: dict[complex, list[tuple[complex, str]]]) -> str:
    """Join chains end to start. With the segment always on the right, holes wind the other way by themselves."""
    commands = []
    for start, choices in leaving.items():
        while choices:
            at, text = choices.pop()
            commands += [f"M{_text(start)}", text]
            while at != start:
                at, text = leaving[at].pop()
                commands.append(text)
            commands.append("Z")
    return "".join(commands)


def svg(labels: np.ndarray, colors: np.ndarray, alpha: np.ndarray | None, numbers: np.ndarray | None = None) -> str:
    """Return the document. `numbers` stand for the labels in ids. A faint segment gets its median opacity."""
    outlines: list[dict[complex, list[tuple[complex, str]]]] = [defaultdict(list) for _ in range(len(colors) + 1)]
    for chain in trace_borders(labels):
        progress.report()
        points = (chain.points @ np.array([1, 1j])).tolist()
        forwards, backwards = _both_ways(points)
        outlines[chain.right][points[0]].append((points[-1], forwards))
        outlines[chain.left][points[-1]].append((points[0], backwards))
    opacity = np.ones(len(colors))
    if alpha is not None and len(colors):
        from scipy import ndimage

        opacity = np.asarray(ndimage.median(alpha[labels > 0], labels[labels > 0], range(1, len(colors) + 1))) / 255
    paths, guards = [], []
    for label, (color, share) in enumerate(zip(map(to_hex, colors), opacity, strict=True), 1):
        faint = f' fill-opacity="{share:.3f}"' if share < 1 else ""
        name = f"segment-{label if numbers is None else numbers[label - 1]}"
        paths.append(f'<path id="{name}" fill="{color}"{faint} d="{_close_loops(outlines[label])}"/>')
        if not faint:
            guards.append(f'<use xlink:href="#{name}" stroke="{color}"/>')
    height, width = labels.shape
    # Editors ignore crispEdges and let the ground show between smoothed neighbours, so strokes lie under the seams.
    return "\n".join([
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'width="{width}" height="{height}" viewBox="0 0 {width} {height}" shape-rendering="crispEdges">',
        f'<g id="seam-guard" stroke-width="{1 if alpha is None else 0.3}" stroke-linejoin="round">', *guards, "</g>",
        '<g id="segments">', *paths, "</g>",
        "</svg>\n",
    ])  # fmt: skip
