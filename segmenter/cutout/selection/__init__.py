"""From marks to a mask."""
