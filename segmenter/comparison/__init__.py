"""Run several methods on one picture, measure each, and set them side by side."""
