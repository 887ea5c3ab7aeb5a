"""Where each superpixel lies relative to the marks. Lengths are in shares of the long side."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from segmenter.cutout.selection.scene import APPEARANCE_SCALES, Scene
from segmenter.cutout.selection.seeds import Marked

FAR = 3.0
"""Stands for the distance to a mark that is not there."""
NEAR = 0.01
"""Added to a distance before its logarithm is taken."""
MOST_SOURCES = 32
"""Of more marked superpixels, an even choice stands for all where each is compared with every other superpixel."""
APPEARANCE_ALONE, APPEARANCE_WITH_PLACE = 10, 20
"""So many of APPEARANCE_SCALES count as the picture's length."""
HULL_DIRECTIONS = 12
FURTHEST_DROP = 0.3
"""A superpixel counts as lying at most this far above or below the middle of a thing."""
FURTHEST_IN_BOX = 1.2
"""In halves of the box."""
FACING = 4
"""How narrowly a drop stroke fences off its own direction."""
LEAST_REACH, LEAST_FENCE_SPREAD = 0.1, 0.02
ELLIPSE = ("distance", "size", "way down")
IN_BOX = ("square distance", "round distance", "size")
ENCLOSURE = ("beyond it", "reach to its near part", "reach to all of it", "facing it", *ELLIPSE[:2])
"""The names of the columns that `ellipse`, `in_box` and `enclosure` return."""
_ANGLES = np.linspace(0, np.pi, HULL_DIRECTIONS, endpoint=False, dtype=np.float32)[:, None]
_OFF_CENTRE = np.float32(1e-4)
Columns = list[Any]


def named(subject: str, names: Iterable[object]) -> tuple[str, ...]:
    return tuple(f"{subject}: {name}" for name in names)


def logarithm(values: Any, floor: float = NEAR) -> Any:
    return np.log(np.asarray(values, np.float32) + np.float32(floor))


def normalised(weights: np.ndarray) -> np.ndarray:
    """Return weights that sum to 1, unless all are 0."""
    return weights / max(weights.sum(), 1e-9)


def some_of(superpixels: np.ndarray) -> np.ndarray:
    chosen = np.flatnonzero(superpixels)
    return chosen[:: len(chosen) // MOST_SOURCES + 1]


class Nearness(NamedTuple):
    """The distance to the nearest source."""

    place: np.ndarray
    appearance: np.ndarray
    both: np.ndarray


def nearness(scene: Scene, sources: np.ndarray) -> Nearness:
    if not sources.any():
        return Nearness(*np.full((3, len(sources)), FAR))
    chosen = some_of(sources)
    places, appearance = (
        sum((axis[chosen, None] - axis) ** 2 for axis in points.T)
        for points in (scene.centres, scene.appearance / APPEARANCE_SCALES)
    )
    squares = places, appearance / APPEARANCE_ALONE**2, places + appearance / APPEARANCE_WITH_PLACE**2
    return Nearness(*(np.sqrt(np.min(square, axis=0)) for square in squares))


def ellipse(scene: Scene, weights: np.ndarray, least: float) -> Columns:
    """Fit one to weighted superpixels. Return how far out each lies, the ellipse's size, and the way down."""
    weights = normalised(weights.astype(np.float32))
    offsets = scene.centres - np.einsum("i,ij", weights, scene.centres)
    covariance = np.einsum("ij,ik", offsets * weights[:, None], offsets) + least**2 * np.eye(2)
    squares = np.einsum("ij,ij->i", offsets @ np.linalg.inv(covariance), offsets)
    return [np.log1p(squares), np.log(np.linalg.det(covariance)) / 4, offsets[:, 1].clip(-FURTHEST_DROP, FURTHEST_DROP)]


def in_box(scene: Scene, box: np.ndarray) -> Columns:
    """Return how far out each superpixel lies, as in a square and as in a circle, and the box's share of all."""
    size = np.maximum(box[2:] - box[:2], NEAR)
    middle = (box[:2] + box[2:]) / 2
    across, down = (abs(scene.centres - middle) / (size / 2)).clip(0, FURTHEST_IN_BOX).T
    share = size.prod() * max(scene.superpixels.shape) / min(scene.superpixels.shape)
    return [np.maximum(across, down), np.hypot(across, down), np.log(share)]


def enclosure(scene: Scene, marked: Marked) -> Columns:
    """People draw drop strokes around the thing, like a fence. Measure how far out towards it each superpixel lies."""
    keep, drop = marked.keep.pointed, marked.drop.pointed
    if not keep.any() or not drop.any():
        return [0] * len(ENCLOSURE)
    across, down = (scene.centres - scene.centres[keep].mean(axis=0)).T
    offsets = across + _OFF_CENTRE + 1j * down
    fence, reach = offsets[some_of(drop)], abs(offsets)
    beyond = (offsets / fence[:, None]).real
    cosines = beyond * abs(fence)[:, None] / reach
    facing = np.exp(FACING * (cosines - 1))
    fence_reach = np.einsum("i,ij", abs(fence), facing) / facing.sum(axis=0)
    return [
        beyond.max(axis=0).clip(-1, 2),
        np.log(reach / fence_reach + LEAST_REACH),
        np.log(reach / abs(fence).mean() + LEAST_REACH),
        facing.max(axis=0),
        *ellipse(scene, keep | drop, LEAST_FENCE_SPREAD)[:2],
    ]


def beyond_hull(scene: Scene, sources: np.ndarray) -> np.ndarray:
    """Return how far each superpixel lies outside a polygon of few sides around the sources."""
    if not sources.any():
        return np.full(len(sources), FAR, np.float32)
    shadows = np.cos(_ANGLES) * scene.centres[:, 0] + np.sin(_ANGLES) * scene.centres[:, 1]
    around = shadows[:, sources]
    beyond = np.maximum(shadows - around.max(axis=1)[:, None], around.min(axis=1)[:, None] - shadows)
    return beyond.max(axis=0).clip(0)
