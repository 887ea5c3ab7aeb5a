"""From a mask to alpha."""
