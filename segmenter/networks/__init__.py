"""The small trained networks: one runtime, and one file format."""
