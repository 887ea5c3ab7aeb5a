"""Flatten a painting or a photograph into few, clean shapes of given colours.

Lengths are in pixels of the working copy, which has the area of 960 x 720. Costs are in multiples of the picture's own
mean distance from its palette, so that a hazy picture gets about as many shapes as a vivid one. The constants were set
by eye on every second painting, with the benchmark's section `shapes`.
"""

import math

import cv2
import numpy as np

from segmenter.emphasis.maps import LIKELY_FACE, Emphasis, worth
from segmenter.emphasis.patterns import with_calm_patterns
from segmenter.features.filters import resized
from segmenter.imaging.color.cielab import image_to_lab, to_lab, to_rgb
from segmenter.imaging.picture import Picture
from segmenter.imaging.pyramid import blur, filled, opacity, shape_within, shrink
from segmenter.labels.pruning import prune
from segmenter.labels.rounding import rounded
from segmenter.labels.smoothing import LabelSmoothing, crisp_edges, smoothed_labels
from segmenter.palette.mapping import nearest_colors
from segmenter.runtime import progress
from segmenter.runtime.arrays import with_blank_row
from segmenter.styles.emphasised_colors import swapped_for

WORKING_PIXELS = 960 * 720
DETAILS = 0.0, 0.5, 1.0
"""The constants below that are triples hold at these values of `detail`. Between them they change by equal ratios."""
COST_BLUR = 3.5, 0.9, 0.5
NEIGHBOURHOOD = 7.0, 2.5, 1.4
ROUNDING = 3.0, 1.1, 0.8
LEAST_LOSS = 6000.0, 180.0, 20.0
LEAST_AREA = 150.0, 14.0, 6.0
PULL = 0.6
TEMPERATURE = 0.18
ROUNDS = 5
REFITS = 4
EDGE_REACH = 2
FINAL_ROUNDING = 0.9
LEAST_ROUNDING = 0.6
LEAST_ERROR = 4.0
"""In CIELAB units: the mean distance from the palette is taken as at least this."""
TEXTURE_SIDE = 10.0
BUSY = 1.2
"""A shape's loss counts half where the colours within TEXTURE_SIDE vary this much, since brushwork hides it."""
MEDIAN_STEPS = 3
MOST_DRIFT = 10.0
"""In CIELAB units. Refitted further, an accent would fade into the duller colours that it also has to paint."""
RESCUED_RADIUS = 4.0
FACE_DETAIL = 0.5
"""Small faces and spots are smoothed as at this much more detail."""
FACES_WEIGHT, MOST_FACE_WEIGHT = 0.5, 30.0
"""For the colours, faces weigh this much beside the whole picture, unless a pixel would weigh more than the latter."""
SPARSE_STEP = 2
"""Colours are refitted on every so many rows and columns."""
_SPARSE = np.s_[::SPARSE_STEP, ::SPARSE_STEP]


def _at(detail: float, values: tuple[float, ...]) -> float:
    return math.exp(np.interp(detail, DETAILS, np.log(values)))


def _unit(image: np.ndarray) -> float:
    """Return the size of a working copy's pixel in those of a smaller picture."""
    return math.sqrt(math.prod(image.shape[:2]) / WORKING_PIXELS)


def _refitted(
    palette: np.ndarray, labels: np.ndarray, lab: np.ndarray, weights: np.ndarray, chosen: np.ndarray
) -> np.ndarray:
    """Move each colour towards the geometric median of its pixels, by Weiszfeld's steps, but not far from `chosen`."""
    owners = labels.ravel().astype(np.intp)
    colors = lab.reshape(-1, 3)
    palette = with_blank_row(palette)
    for _ in range(MEDIAN_STEPS):
        gaps = colors - palette.astype(np.float32).take(owners, axis=0)
        pulls = weights / (np.sqrt(np.einsum("ij,ij->i", gaps, gaps)) + 1)
        totals, *sums = (np.bincount(owners, pulls * values, len(palette)) for values in (1, *colors.T))
        palette[totals > 0] = np.transpose(sums)[totals > 0] / totals[totals > 0, None]
    drifts = palette[1:] - chosen
    return chosen + drifts * MOST_DRIFT / np.maximum(np.linalg.norm(drifts, axis=1, keepdims=True), MOST_DRIFT)


def _visibility(lab: np.ndarray, side: float, error: float) -> np.ndarray:
    """Return how much a change would show at each pixel: 1 in even parts, and less in busy ones."""
    fine = lab - blur(lab, max(side / 3, 1))
    variance = blur(np.einsum("ijk,ijk->ij", fine, fine), max(side, 1))
    return 1 / (1 + variance / (BUSY * error) ** 2)


def with_every_color(labels: np.ndarray, lab: np.ndarray, palette: np.ndarray) -> None:
    """A colour that smoothing has wiped out gets back the patch where it fits best, in place."""
    radius = max(2, round(RESCUED_RADIUS * _unit(lab)))
    for label in np.flatnonzero(np.bincount(labels.ravel(), minlength=len(palette) + 1)[1:] == 0) + 1:
        own = np.linalg.norm(lab - palette[labels - 1], axis=2)
        gains = (own - np.linalg.norm(lab - palette[label - 1], axis=2)).astype(np.float32) * (labels > 0)
        best = cv2.minMaxLoc(blur(gains, radius / 2) + (gains > 0))[3]
        patch = cv2.circle(np.zeros(labels.shape, np.uint8), best, radius, 1, -1) > 0
        labels[patch & (gains > 0)] = label


def working_copy(picture: Picture) -> Picture:
    return shrink(picture, shape_within(picture.shape, WORKING_PIXELS))


def at_full_size(labels: np.ndarray, picture: Picture) -> np.ndarray:
    if labels.shape != picture.shape:
        labels = rounded(labels, FINAL_ROUNDING, picture.shape)
    return labels if picture.alpha is None else labels * (picture.alpha > 0)


def _smoothing(detail: float, unit: float, error: float) -> LabelSmoothing:
    lengths = _at(detail, COST_BLUR) * unit, _at(detail, NEIGHBOURHOOD) * unit
    return LabelSmoothing(*lengths, PULL * error, TEMPERATURE * error, ROUNDS)


def _smooth_labels(lab: np.ndarray, palette: np.ndarray, error: float, detail: float, unit: float) -> np.ndarray:
    labels = smoothed_labels(lab, np.ones(lab.shape[:2], bool), palette, _smoothing(detail, unit, error))
    return rounded(labels, max(_at(detail, ROUNDING) * unit, LEAST_ROUNDING), labels.shape)


def _with_fine_faces(
    labels: np.ndarray, lab: np.ndarray, palette: np.ndarray, error: float, detail: float, faces: np.ndarray
) -> None:
    """Label the faces afresh at this detail, in place."""
    left, top, width, height = cv2.boundingRect(faces.view(np.uint8))
    if width:
        box = np.s_[top : top + height, left : left + width]
        np.copyto(labels[box], _smooth_labels(lab[box].copy(), palette, error, detail, _unit(lab)), where=faces[box])


def clean_shapes(
    lab: np.ndarray,
    visible: np.ndarray,
    palette: np.ndarray,
    error: float,
    detail: float,
    emphasis: Emphasis | None,
    *,
    is_reduced: bool,
) -> np.ndarray:
    """Label the working copy, i + 1 for row i of the CIELAB palette. `error` is its mean distance from that."""
    unit = _unit(lab)
    weights = _visibility(lab, TEXTURE_SIDE * unit, error)
    least_loss = _at(detail, LEAST_LOSS) * (error * unit) ** 2
    least_area = _at(detail, LEAST_AREA) * unit**2
    with progress.stage(0.2, 0.7):
        labels = _smooth_labels(lab, palette, error, detail, unit)
    if emphasis:
        weights = worth(emphasis, labels, weights)
        labels = with_calm_patterns(labels, emphasis)
        least_area = min(least_area, LEAST_AREA[1] * unit**2)  # An eye is small at any detail.
        finer = min(1, detail + FACE_DETAIL * emphasis.smallness**2)
        _with_fine_faces(labels, lab, palette, error, finer, emphasis.focus(labels.shape) > LIKELY_FACE)
    pixels = lab, weights * visible
    labels = prune(labels, palette, least_loss, least_area, pixels)
    if is_reduced:
        labels = prune(rounded(labels, FINAL_ROUNDING, labels.shape), palette, 0, least_area, pixels)
    return labels


def _color_weights(emphasis: Emphasis, visible: np.ndarray) -> np.ndarray:
    """Faces get a fixed share of the weight, however small they are."""
    subject, faces = (resized(one, visible.shape) for one in (emphasis.subject, emphasis.faces))
    weights, faces = (1 + subject) * visible, faces * (faces > LIKELY_FACE) * visible
    return weights + faces * min(MOST_FACE_WEIGHT, FACES_WEIGHT * weights.sum() / max(faces.sum(), 1))


def painted_shapes(
    picture: Picture, colors: np.ndarray, detail: float, own: bool, emphasis: Emphasis | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return full-size labels, i + 1 for row i of the colours. If those are the picture's `own`, they are refitted."""
    small = working_copy(picture)
    visible, seen = opacity(small) > 0, image_to_lab(filled(small))
    unit = _unit(seen)
    lab = crisp_edges(seen, max(1, round(EDGE_REACH * unit)))
    chosen, weights = to_lab(colors), np.ones(1, np.float32)
    if emphasis and own:
        weights = _color_weights(emphasis, visible[_SPARSE]).ravel()
        chosen = swapped_for(chosen, lab[_SPARSE], weights)
    error = max(float(nearest_colors(lab[visible], chosen)[1].mean()), LEAST_ERROR)
    smoothing = _smoothing(detail, unit, error)
    rough = smoothing._replace(cost_blur=smoothing.cost_blur / SPARSE_STEP, rounds=0)
    palette = chosen
    for _ in range(REFITS if own else 0):
        labels = smoothed_labels(lab[_SPARSE].copy(), visible[_SPARSE], palette, rough)
        palette = _refitted(palette, labels, seen[_SPARSE], weights, chosen)
    labels = clean_shapes(lab, visible, palette, error, detail, emphasis, is_reduced=small.shape != picture.shape)
    if own:
        with_every_color(labels, lab, palette)
        colors = to_rgb(_refitted(palette, (labels * visible)[_SPARSE], seen[_SPARSE], weights, chosen))
    return at_full_size(labels, picture), colors
