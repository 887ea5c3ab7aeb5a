"""Choose the colours of an artwork, and map pictures to palettes."""
