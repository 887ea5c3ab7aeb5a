"""Write results and palettes to files, atomically."""
