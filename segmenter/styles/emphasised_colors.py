"""Give faces and the subject their share of a palette, which was chosen for the whole picture."""

import numpy as np

SAMPLES, CANDIDATES = 4000, 48
LEAST_GAIN = 0.02
"""A swap must lower the weighted error by this share."""
SWAPPED_SHARE = 0.4
"""At most so many of the colours are swapped."""


def _costs(samples: np.ndarray, colors: np.ndarray) -> np.ndarray:
    """Return (colors, samples). The power lies between k-medians' and k-means', so that an accent is not given up."""
    return np.linalg.norm(samples - colors[:, None], axis=2) ** 1.5


def swapped_for(palette: np.ndarray, lab: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Swap colours of a CIELAB palette for those of heavy pixels while that pays, as k-medoids does."""
    totals = weights.ravel().cumsum(dtype=float)
    if len(palette) < 2 or not totals[-1]:
        return palette
    places = np.random.default_rng(0).random(SAMPLES) * totals[-1]
    samples = lab.reshape(-1, 3)[np.searchsorted(totals, places)]
    palette, candidates = palette.copy(), samples[:CANDIDATES]
    offers = _costs(samples, candidates)
    for _ in range(int(SWAPPED_SHARE * len(palette))):
        costs = _costs(samples, palette)
        owners, (least, next_least) = costs.argmin(axis=0), np.sort(costs, axis=0)[:2]
        kept, orphaned = np.minimum(offers, least), np.minimum(offers, next_least)
        errors = np.array(
            [
                one.sum() + np.bincount(owners, lost - one, len(palette))
                for one, lost in zip(kept, orphaned, strict=True)
            ]
        )
        candidate, color = np.unravel_index(errors.argmin(), errors.shape)
        if errors[candidate, color] > (1 - LEAST_GAIN) * least.sum():
            break
        palette[color] = candidates[candidate]
    return palette
