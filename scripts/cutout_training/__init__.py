"""The parts of scripts/train_cutout.py."""
