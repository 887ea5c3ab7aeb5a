"""Modes, antimodes and tests of their number, in one dimension."""
