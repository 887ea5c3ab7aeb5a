"""Readers of palette files. Each yields named colours, or raises `Damaged`."""


class Damaged(Exception):
    """Carries the cause, to which the file's name is added."""
