"""Compare palettes with the colours that they should hold."""

from scipy.spatial.distance import cdist

from segmenter.imaging.color.cielab import to_lab


def colors(palette):
    return [swatch.rgb for swatch in palette]


def gaps(palette, wanted):
    """Return the CIELAB distance from each swatch (rows) to each wanted colour."""
    return cdist(to_lab(colors(palette)), to_lab(wanted))


def matches(palette, wanted, within):
    """Say whether each swatch is near a wanted colour, and each of those has a swatch."""
    distances = gaps(palette, wanted)
    return max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= within
