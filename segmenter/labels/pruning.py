"""Remove the shapes of a label map whose loss costs least, so that a small, striking one outlasts a large, faint one.

To give a shape a neighbour's colour costs its weight times the rise in its squared distance from its colour.
"""

import cv2
import numpy as np

from segmenter.labels.components import join, relabel
from segmenter.labels.measures import label_areas
from segmenter.labels.neighbours import touching
from segmenter.runtime import progress
from segmenter.runtime.arrays import first_of_each

LEAST_RISE = 0.05
"""A change costs at least this share of the squared distance between the two colours."""


def connected_shapes(labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the 4-connected areas of each label from 1. Also return the label of each number."""
    shapes, owners = np.zeros(labels.shape, np.int32), [0]
    for label in np.flatnonzero(label_areas(labels, int(labels.max()) + 1)[1:]) + 1:
        inside = labels == label
        count, parts = cv2.connectedComponents(inside.view(np.uint8), connectivity=4)
        np.add(parts, len(owners) - 1, out=shapes, where=inside)
        owners += [int(label)] * (count - 1)
    return shapes, np.array(owners, np.int32)


def least_for_each(keys: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the place of the least value for each distinct key."""
    order = np.lexsort((values, keys))
    return order[first_of_each(keys[order])]


def _sums(shapes: np.ndarray, colors: np.ndarray, pixels: tuple[np.ndarray, np.ndarray] | None) -> np.ndarray:
    """Return each shape's area, its weight, and its weighted colour."""
    areas = label_areas(shapes, len(colors))
    if pixels is None:
        return np.column_stack([areas, areas, areas[:, None] * colors])
    lab, weights = pixels
    columns = weights, *(weights * lab[..., axis] for axis in range(3))
    return np.column_stack([areas, *(np.bincount(shapes.ravel(), column.ravel(), len(colors)) for column in columns)])


def prune(
    labels: np.ndarray,
    palette: np.ndarray,
    least_loss: float,
    least_area: float = 0,
    pixels: tuple[np.ndarray, np.ndarray] | None = None,
) -> np.ndarray:
    """Return labels in which every shape that has a neighbour costs `least_loss` to lose, and has `least_area` pixels.

    Label i + 1 has row i of the CIELAB `palette`. The last shape of a colour always stays. `pixels` holds each pixel's
    colour and weight; without it, a shape is taken to have its label's very colour.
    """
    shapes, owners = connected_shapes(labels)
    sums = _sums(shapes, palette[owners - 1], pixels)
    pairs = touching(shapes, len(owners))
    groups = np.arange(len(owners))
    while len(pairs):
        progress.report()
        areas = sums[:, 0]
        masses = sums[:, 1]
        means = sums[:, 2:] / np.maximum(sums[:, 1:2], 1e-9)
        guests, hosts = np.concatenate([pairs, pairs[:, ::-1]]).T
        own, offered = palette[owners[guests] - 1], palette[owners[hosts] - 1]
        rises = ((means[guests] - offered) ** 2 - (means[guests] - own) ** 2).sum(axis=1)
        losses = masses[guests] * np.maximum(rises, LEAST_RISE * ((own - offered) ** 2).sum(axis=1))
        best = least_for_each(guests, losses)
        doomed = (losses[best] < least_loss) | (areas[guests[best]] < least_area)
        doomed &= ~np.isin(guests[best], least_for_each(owners, -masses))
        best = best[doomed]
        if not len(best):
            break
        # Of two doomed neighbours, only the cheaper changes in one round.
        ranks = np.full(len(owners), np.inf)
        ranks[guests[best[np.argsort(losses[best], kind="stable")]]] = np.arange(len(best))
        best = best[~np.isin(guests[best], guests[ranks[hosts] < ranks[guests]])]
        owners[guests[best]] = owners[hosts[best]]
        merged = join(pairs[owners[pairs[:, 0]] == owners[pairs[:, 1]]], len(owners))
        sums = np.stack([np.bincount(merged, column) for column in sums.T], axis=1)
        owners, groups, pairs = owners[first_of_each(merged)], merged[groups], merged[pairs]
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return relabel(shapes, owners[groups], shapes)
