"""What the regions style does differently with deep features. Basic ones never import this."""

import numpy as np

from segmenter.features.deep import encoder
from segmenter.imaging.halftones import as_seen
from segmenter.imaging.picture import Picture
from segmenter.labels.borders import resample
from segmenter.regions.deep.embedding import embed
from segmenter.regions.deep.means import with_deep_means
from segmenter.regions.deep.model import load_model
from segmenter.regions.deep.tree import grow_deep_tree
from segmenter.runtime import progress
from segmenter.settings.segmentation import Settings
from segmenter.styles.superpixels import Superpixels, find_superpixels


def merge(superpixels: Superpixels, tokens: encoder.Tokens) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of superpixels in the order in which their regions join, and the heights."""
    model = load_model()
    labels = resample(superpixels.labels, superpixels.features.picture.shape)
    graph = with_deep_means(superpixels.graph, superpixels.labels, labels, embed(tokens, model.head))
    return grow_deep_tree(graph, superpixels.backdrop, labels, tokens, model)


def deep_tree(picture: Picture, settings: Settings) -> tuple[Superpixels, np.ndarray, np.ndarray]:
    with progress.stage(0, 0.2, "Loading the model"):
        encoder.session()
    with progress.stage(0.2, 0.35):
        superpixels = find_superpixels(as_seen(picture), settings)
    with progress.stage(0.35, 0.9, "Looking for objects"):
        tokens = encoder.encode(superpixels.features.picture)
    with progress.stage(0.9, 1, "Joining regions"):
        pairs, heights = merge(superpixels, tokens)
    return superpixels._replace(features=superpixels.features._replace(tokens=tokens)), pairs, heights
