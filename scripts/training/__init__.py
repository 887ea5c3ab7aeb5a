"""What `scripts/train.py` runs: a module for each trained part of Segmenter, and what they share."""
