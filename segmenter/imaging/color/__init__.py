"""Colour spaces, and the conversion of any samples to sRGB."""
