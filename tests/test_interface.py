"""A program written against a release keeps working."""

import json

import pytest

from tests.support.interface import describe
from tests.support.project import ROOT

STORED = ROOT / "tests" / "stored"
RELEASES = range(1, max(2, len(list(STORED.glob("interface-*.json")))) + 1)
"""Numbered, so that a missing file fails its test rather than leaving it out."""


def positional(arguments):
    return [one for one in arguments if one[1] == "POSITIONAL_OR_KEYWORD"]


def still_takes(now, released):
    """Say whether every released argument keeps its place and default, and every new one may be left out."""
    in_place = positional(now)[: len(positional(released))] == positional(released)
    return in_place and all(one in now for one in released) and all(one in released or one[2:] for one in now)


@pytest.mark.parametrize("release", RELEASES)
def test_released_names_arguments_and_flags_stay(release):
    now, released = describe(), json.loads((STORED / f"interface-{release}.json").read_text())
    assert released
    assert [name for name in released if name not in now or not still_takes(now[name], released[name])] == []


def test_breaks_would_be_caught():
    first, second = ["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert still_takes([first, second, ["c", "KEYWORD_ONLY", "None"]], [first, second])
    for now in ([first], [second, first], [first, [*second[:2], "2"]], [first, second, ["c", "KEYWORD_ONLY"]]):
        assert not still_takes(now, [first, second])
