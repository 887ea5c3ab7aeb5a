"""A person's work on one picture, and the file that keeps it."""
