"""Superpixels, their region adjacency graph, and the merge tree over them."""
