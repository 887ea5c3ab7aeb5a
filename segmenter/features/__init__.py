"""The features of pixels: position and CIELAB, filter responses, and textons."""
