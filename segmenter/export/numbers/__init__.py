"""The paint-by-numbers sheet."""
