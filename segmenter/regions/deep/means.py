"""Add the means of the embedding's maps to a region adjacency graph, in the columns that `edge_features.py` names."""

import cv2
import numpy as np

from segmenter.features.filters import resized
from segmenter.features.pooling import pool
from segmenter.imaging.pyramid import scaled_shape
from segmenter.regions.adjacency import Graph
from segmenter.regions.deep.embedding import Maps
from segmenter.regions.edges import means_along_edges


def _gradient_size(embedding: np.ndarray) -> np.ndarray:
    return np.sqrt(sum(np.square(slope).sum(axis=2) for slope in np.gradient(embedding, axis=(0, 1))))


def with_deep_means(graph: Graph, labels: np.ndarray, working_labels: np.ndarray, maps: Maps) -> Graph:
    """`labels` are the graph's superpixels at full size, and `working_labels` the same at the working size."""
    count, shape = len(graph.areas), working_labels.shape
    half = scaled_shape((shape[0], shape[1]), 1 / 2)
    within = [pool(np.atleast_3d(resized(one, half)), working_labels, count) for one in (maps.borders, maps.embedding)]
    planes = cv2.merge([resized(maps.borders, shape), resized(_gradient_size(maps.embedding), shape)])
    along = means_along_edges(labels, count, planes)
    return graph._replace(
        region_means=np.hstack([graph.region_means, *within]), edge_means=np.hstack([graph.edge_means, along])
    )
