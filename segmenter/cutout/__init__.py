"""From marks to a mask, and from a mask to alpha."""
