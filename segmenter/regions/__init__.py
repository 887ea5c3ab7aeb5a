"""Label maps: pieces, their borders at full size, the merge tree and the mode filter."""
