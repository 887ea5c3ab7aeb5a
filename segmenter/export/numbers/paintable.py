"""Change a label map until every shape can be painted and can hold its number. Lengths are in pixels.

Label 0 is bare paper, and needs no number.
"""

from typing import NamedTuple

import cv2
import numpy as np
from scipy import ndimage

from segmenter.labels.components import relabel
from segmenter.labels.neighbours import touching
from segmenter.labels.pruning import connected_shapes, least_for_each
from segmenter.labels.rounding import rounded
from segmenter.runtime import progress

CORNER_REACH = 1.5
"""A pixel stays if it lies within so many brush radii of where the brush fits, so that right angles stay sharp."""
PAPER_DISTANCE = 1000.0
"""Further than any two colours, so that a shape becomes paper only if it touches nothing else."""
SMOOTHING = 1.0


class Shapes(NamedTuple):
    """The connected areas of a label map, paper included. Row 0 of each table is unused."""

    numbers: np.ndarray  # (H, W), from 1
    owners: np.ndarray  # the label of each
    rooms: np.ndarray  # the radius of the largest disc within each
    centres: np.ndarray  # the x and y of that disc's pixel


def depths_of(labels: np.ndarray) -> np.ndarray:
    """Return how far each pixel's middle lies from a border or from the frame."""
    inner = np.zeros(labels.shape, np.uint8)
    middle = labels[1:-1, 1:-1]
    upright = (middle == labels[:-2, 1:-1]) & (middle == labels[2:, 1:-1])
    inner[1:-1, 1:-1] = upright & (middle == labels[1:-1, :-2]) & (middle == labels[1:-1, 2:])
    return cv2.distanceTransform(inner, cv2.DIST_L2, cv2.DIST_MASK_PRECISE) + np.float32(0.5)


def measure(labels: np.ndarray) -> Shapes:
    numbers, owners = connected_shapes(labels + 1)
    depths = depths_of(labels)
    rooms = np.zeros(len(owners), np.float32)
    np.maximum.at(rooms, numbers.ravel(), depths.ravel())
    ys, xs = np.nonzero(depths == rooms[numbers])
    tied = numbers[ys, xs]
    # Of equally roomy points, as along a band, the one nearest their middle.
    counts = np.maximum(np.bincount(tied), 1)
    offsets = sum((axis - (np.bincount(tied, axis) / counts)[tied]) ** 2 for axis in (xs, ys))
    best = least_for_each(tied, np.asarray(offsets))
    return Shapes(numbers, owners - 1, rooms, np.vstack([[0, 0], np.column_stack([xs[best], ys[best]])]))


def _disc(radius: float) -> np.ndarray:
    steps = np.arange(-int(radius), int(radius) + 1)
    return (np.hypot(steps, steps[:, None]) <= radius).astype(np.uint8)


def _too_thin(labels: np.ndarray, brush: float) -> np.ndarray:
    cores = depths_of(labels) >= brush
    disc = _disc(CORNER_REACH * brush)
    thin = np.ones(labels.shape, bool)
    for label in np.flatnonzero(np.bincount(labels[cores])):
        progress.report()
        inside = labels == label
        thin &= ~(inside & cv2.dilate((inside & cores).view(np.uint8), disc).view(bool))
    return thin


def _without_thin_parts(labels: np.ndarray, brush: float) -> np.ndarray:
    """Thin parts first take the commonest label about them, and what is still thin the nearest that is not."""
    labels = np.where(_too_thin(labels, brush), rounded(labels, brush, labels.shape), labels)
    thin = _too_thin(labels, brush)
    if thin.all():
        return np.full_like(labels, np.bincount(labels.ravel()).argmax())
    return labels[tuple(ndimage.distance_transform_edt(thin, return_distances=False, return_indices=True))]


def _neighbours(shapes: Shapes, lab: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each shape and each that it touches, with the distance between their colours."""
    pairs = touching(shapes.numbers, len(shapes.owners))
    guests, hosts = np.concatenate([pairs, pairs[:, ::-1]]).T
    own, other = shapes.owners[guests], shapes.owners[hosts]
    return guests, hosts, np.where(own * other > 0, np.linalg.norm(lab[own] - lab[other], axis=1), PAPER_DISTANCE)


def _dissolved(labels: np.ndarray, lab: np.ndarray, needs: np.ndarray) -> np.ndarray:
    """Give each cramped shape to its likest neighbour, the most cramped first, until none is left."""
    while True:
        progress.report()
        shapes = measure(labels)
        guests, hosts, distances = _neighbours(shapes, lab)
        cramped = shapes.rooms < needs[shapes.owners]
        ranks = np.argsort(np.lexsort((shapes.rooms, ~cramped)))
        offers = np.flatnonzero(cramped[guests] & (ranks[hosts] > ranks[guests]))
        best = offers[least_for_each(guests[offers], distances[offers])]
        best = best[~np.isin(hosts[best], guests[best])]
        if not len(best):
            return labels
        owners = shapes.owners.copy()
        owners[guests[best]] = owners[hosts[best]]
        labels = relabel(shapes.numbers, owners.clip(0))


def paintable(labels: np.ndarray, lab: np.ndarray, needs: np.ndarray, brush: float) -> np.ndarray:
    """Return labels whose shapes each hold a disc of radius `needs[label]`, unless one cramped shape is all there is.

    `lab` has each label's colour, and `brush` is the radius of the thinnest stroke.
    """
    labels = rounded(_without_thin_parts(labels, brush), SMOOTHING, labels.shape)
    return _dissolved(labels, lab, needs)
