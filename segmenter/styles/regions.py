"""The regions style: mean shift finds about a thousand small superpixels, and a merge tree joins them into objects."""

import numpy as np

from segmenter.imaging.halftones import as_seen
from segmenter.imaging.picture import Picture
from segmenter.labels.components import join
from segmenter.labels.measures import faint_joins
from segmenter.regions.cost import load_ensemble
from segmenter.regions.ensemble import grow_tree
from segmenter.regions.tree import Tree, complete_by_color
from segmenter.runtime import progress
from segmenter.runtime.threads import meanwhile
from segmenter.settings.segmentation import DEEP, Settings
from segmenter.styles.analysis import Analysis
from segmenter.styles.auto_bandwidth import resolve_auto
from segmenter.styles.superpixels import Superpixels, find_superpixels


def _basic_tree(picture: Picture, settings: Settings) -> tuple[Superpixels, np.ndarray, np.ndarray]:
    def grow(superpixels: Superpixels) -> tuple[np.ndarray, np.ndarray]:
        with progress.stage(0.9, 1, "Joining regions"):
            return grow_tree(superpixels.graph, superpixels.backdrop, load_ensemble(superpixels.backdrop.grey))

    superpixels = find_superpixels(picture, settings)
    # Few pictures are halftoned, so the test for that waits until a core is idle.
    with meanwhile(lambda: as_seen(picture)) as halftone_removed:
        pairs, heights = grow(superpixels)
        seen = halftone_removed()
    if seen is not picture:
        superpixels = find_superpixels(seen, settings)
        pairs, heights = grow(superpixels)
    return superpixels, pairs, heights


def analyse(picture: Picture, settings: Settings) -> Analysis:
    settings = resolve_auto(picture, settings)
    if settings.features == DEEP:
        from segmenter.styles.deep_regions import deep_tree

        superpixels, pairs, heights = deep_tree(picture, settings)
    else:
        superpixels, pairs, heights = _basic_tree(picture, settings)
    early = faint_joins(superpixels.labels, picture, join(pairs, len(superpixels.areas)))
    kept = ~np.isin(pairs[:, 0], early[:, 1])
    heights = np.concatenate([np.full(len(early), -np.inf), heights[kept]])
    natural = len(superpixels.areas) - 1 - int(np.searchsorted(heights, 0))
    pairs = np.concatenate([early, pairs[kept]])
    tree = Tree(complete_by_color(pairs, superpixels.colors, superpixels.areas), natural, heights)
    labels, areas, colors, _, _, modes, features = superpixels
    return Analysis(picture, labels, areas, colors, tree, modes, features=features)
