"""The names and sizes of a classifier's features. Reading a file needs these, and none of the code that finds them.

Stored classifiers depend on them. A change needs a new format version, with this one kept beside it.
"""

COLORS = "lightness", "a", "b"
FINE = (*COLORS, "gradient", "larger curvature", "smaller curvature")
"""What is measured at every pixel. The curvatures are the eigenvalues of the lightness's Hessian, which find lines."""
COARSE = (*FINE, "chroma gradient", "contrast", "coherence", "grain", *(f"{color} above surround" for color in COLORS))
"""What is measured on each smaller copy. Contrast and coherence come from the structure tensor."""
COPIES = 5
FILTERS = FINE + COARSE * COPIES
"""Every response of a pixel, from the finest scale to the coarsest."""
TOKENS = 500
"""Fewer than the regions use. The filters find the borders, so more tokens cost time and gain next to nothing."""
TOKEN_BLOCKS = 6, 12
"""The first describes texture, and the second things."""
CHANNELS = 384 * len(TOKEN_BLOCKS)
HIDDEN = 16
"""The units of the network on the filters."""
MOST_SAMPLES = 6000
"""From one picture."""
MOST_PICTURES = 500
