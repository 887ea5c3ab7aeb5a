"""Edits that a person makes to segments."""
