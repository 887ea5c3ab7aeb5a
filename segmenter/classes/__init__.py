"""Classes that are taught by a few strokes, and then found in any picture of the same kind."""
