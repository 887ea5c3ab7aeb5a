"""The merge tree with deep features: an embedding of each pixel, merging by it, and mean shift for the objects."""
