"""Mode seeking on weighted points of any dimension. Points in, clusters out; it knows nothing of images.

Example:
    >>> from segmenter import modes
    >>> modes.cluster([0.0, 0.2, 7.0], bandwidth=1).labels.tolist()
    [0, 0, 1]
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from segmenter.modes.bandwidths import BandwidthChoice, suggest_bandwidth
    from segmenter.modes.clustering import Clustering, cluster
    from segmenter.modes.conditional import conditional_modes
    from segmenter.modes.estimator import MeanShift
    from segmenter.modes.manifolds import manifold_blurring
    from segmenter.modes.neighbour_counts import NeighbourChoice, suggest_neighbours
    from segmenter.modes.significance import Significance, significant_features
    from segmenter.modes.tracking import track
    from segmenter.modes.univariate.valleys import Valleys, antimodes, critical_bandwidth, mode_test, split_at_valleys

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

# Imported on first use, since an image needs few of them, and the estimator imports scikit-learn.
_HOMES = {
    "BandwidthChoice": "bandwidths",
    "Clustering": "clustering",
    "MeanShift": "estimator",
    "NeighbourChoice": "neighbour_counts",
    "Significance": "significance",
    "Valleys": "univariate.valleys",
    "antimodes": "univariate.valleys",
    "cluster": "clustering",
    "conditional_modes": "conditional",
    "critical_bandwidth": "univariate.valleys",
    "manifold_blurring": "manifolds",
    "mode_test": "univariate.valleys",
    "significant_features": "significance",
    "split_at_valleys": "univariate.valleys",
    "suggest_bandwidth": "bandwidths",
    "suggest_neighbours": "neighbour_counts",
    "track": "tracking",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
