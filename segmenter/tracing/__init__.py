"""From label maps to curves, which `export` writes."""
