"""The parts of scripts/benchmark.py, and what the tuning scripts share with them."""
