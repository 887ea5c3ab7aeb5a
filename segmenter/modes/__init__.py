"""Mode seeking on weighted points of any dimension. Points in, clusters out; it knows nothing of images."""

from segmenter.modes.clustering import Clustering, cluster

__all__ = ["Clustering", "cluster"]
