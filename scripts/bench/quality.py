"""Agreement with people's segmentations on BSDS500 val, at default settings."""

from skimage.segmentation import felzenszwalb

import segmenter
from bench.common import scorer, show


def run() -> None:
    ours = scorer("bsds").score(lambda rgb: segmenter.segment(rgb).labels, "val")
    peer = scorer("bsds").score(lambda rgb: felzenszwalb(rgb, scale=600, sigma=0.8, min_size=1000), "val")
    for what, target, mine, theirs in zip(
        ("covering", "PRI", "VI"), (">= 0.62", ">= 0.825", "<= 1.55"), ours, peer, strict=True
    ):
        show(what, round(mine, 3), target, f"felzenszwalb {theirs:.3f}")
