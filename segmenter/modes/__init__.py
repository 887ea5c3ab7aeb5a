"""Mode seeking on weighted points of any dimension. Points in, clusters out; it knows nothing of images.

Example:
    >>> from segmenter import modes
    >>> modes.cluster([0.0, 0.2, 7.0], bandwidth=1).labels.tolist()
    [0, 0, 1]
"""

from typing import TYPE_CHECKING, Any

from segmenter.modes.bandwidths import BandwidthChoice, suggest_bandwidth
from segmenter.modes.clustering import Clustering, cluster
from segmenter.modes.conditional import conditional_modes
from segmenter.modes.manifolds import manifold_blurring
from segmenter.modes.neighbour_counts import NeighbourChoice, suggest_neighbours
from segmenter.modes.significance import Significance, significant_features
from segmenter.modes.tracking import track
from segmenter.modes.univariate.valleys import Valleys, antimodes, critical_bandwidth, mode_test, split_at_valleys

if TYPE_CHECKING:
    from segmenter.modes.estimator import MeanShift

__all__ = [
    "BandwidthChoice",
    "Clustering",
    "MeanShift",
    "NeighbourChoice",
    "Significance",
    "Valleys",
    "antimodes",
    "cluster",
    "conditional_modes",
    "critical_bandwidth",
    "manifold_blurring",
    "mode_test",
    "significant_features",
    "split_at_valleys",
    "suggest_bandwidth",
    "suggest_neighbours",
    "track",
]


def __getattr__(name: str) -> Any:
    """The estimator imports scikit-learn, which takes a second."""
    if name == "MeanShift":
        from segmenter.modes.estimator import MeanShift

        return MeanShift
    raise AttributeError(f"module 'segmenter.modes' has no attribute '{name}'")
