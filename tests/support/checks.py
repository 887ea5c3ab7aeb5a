"""What must hold for every result."""

import numpy as np
from skimage.measure import label


def check(result, shape, islands=False):
    """Regions are connected, unless transparency parts the picture into `islands`."""
    assert result.labels.shape == shape[:2]
    assert result.labels.dtype == np.int32
    assert (np.bincount(result.labels.ravel())[1:] == result.areas).all()
    assert result.areas.min() > 0
    assert (np.diff(result.areas) <= 0).all()
    assert result.colors.shape == result.mode_colors.shape == result.mean_colors.shape == (result.count, 3)
    if result.settings.style == "regions" and not islands:
        assert label(result.labels, connectivity=2).max() == result.count
