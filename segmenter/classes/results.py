"""A map of classes as a Segmentation, so that every export takes it."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from segmenter.imaging.color.cielab import pack, unpack
from segmenter.imaging.picture import Picture
from segmenter.labels.measures import areas_and_means, commonest_colors
from segmenter.regions.tree import Tree
from segmenter.result import Origin, Segmentation
from segmenter.settings.palette import Named
from segmenter.settings.segmentation import make_settings
from segmenter.settings.styles import CLASSES
from segmenter.styles.analysis import Analysis

VOTERS = 2**14
"""About so many pixels decide the commonest colour of each class."""


def _commonest(labels: np.ndarray, picture: Picture, fallback: np.ndarray) -> np.ndarray:
    """`fallback` has a colour for each label, which also votes, so that no label is without one."""
    step = (1 + labels.size // VOTERS) | 1
    voters = np.append(labels.ravel()[::step], np.arange(len(fallback))).astype(np.int64)
    colors = np.append(pack(picture.rgb.reshape(-1, 3)[::step]), pack(fallback))
    keys, votes = np.unique(voters << 24 | colors, return_counts=True)
    return commonest_colors(unpack(keys & 0xFFFFFF), votes, keys >> 24)


def as_result(labels: np.ndarray, picture: Picture, classes: Sequence[Named], kind: str) -> Segmentation:
    """`labels` is int32 at full size, from 0 to the number of classes. Each class is one superpixel of the analysis."""
    count = len(classes)
    areas, means = areas_and_means(labels, picture, count + 1)
    means = np.rint(means).astype(np.uint8)
    no_merges = Tree(np.empty((0, 2), np.int32), count)
    analysis = Analysis(picture, labels, areas, _commonest(labels, picture, means), no_merges, modes=None)
    colors = np.array([one.rgb for one in classes], np.uint8)
    origin = Origin(analysis, np.arange(count + 1, dtype=np.int32), False, colors, tuple(one.name for one in classes))
    settings = make_settings({"features": kind, "stretch": picture.stretched, "bands": picture.bands})
    return Segmentation(labels, areas[1:], means[1:], dataclasses.replace(settings, style=CLASSES.name), origin)
