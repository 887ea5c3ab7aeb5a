"""Mode seeking on weighted points of any dimension. Points in, clusters out; it knows nothing of images.

Example:
    >>> from segmenter import modes
    >>> modes.cluster([0.0, 0.2, 7.0], bandwidth=1).labels.tolist()
    [0, 0, 1]
"""

from segmenter.modes.bandwidths import BandwidthChoice, suggest_bandwidth
from segmenter.modes.clustering import Clustering, cluster
from segmenter.modes.valleys import Valleys, antimodes, critical_bandwidth, mode_test, split_at_valleys

__all__ = [
    "BandwidthChoice",
    "Clustering",
    "Valleys",
    "antimodes",
    "cluster",
    "critical_bandwidth",
    "mode_test",
    "split_at_valleys",
    "suggest_bandwidth",
]
