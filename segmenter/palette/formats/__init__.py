"""Palette files. A reader yields named colours, or raises `Damaged`. A writer takes a palette and its title."""


class Damaged(Exception):
    """Carries the cause, to which the file's name is added."""
