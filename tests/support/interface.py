"""Describe the public interface. At a release, keep it with:

python -m tests.support.interface > tests/stored/interface-N.json
"""

import dataclasses
import inspect
import json
import re

import typer

import segmenter
from segmenter.cli import app


def _arguments(function):
    """Return [name, kind, default] for each, where a required one has no default."""
    return [
        [one.name, one.kind.name] + ([] if one.default is one.empty else [repr(one.default)])
        for one in inspect.signature(function).parameters.values()
        if one.name[0] != "_"
    ]


def _members(name, kind):
    yield name, _arguments(kind) if dataclasses.is_dataclass(kind) else []
    for base in kind.__mro__:
        yield f"{name} is a {base.__name__}", []
    for member, value in vars(kind).items():
        if member[0] != "_":
            yield f"{name}.{member}", _arguments(value) if inspect.isfunction(value) else []


def _flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"segmenter {name} {flag}", []
            text = getattr(parameter, "help", None) or ""
            choices = re.findall(r"\w+", "".join(re.findall(r"Choices: ([^.]*)", text)))
            exports = re.findall(r"(\w+): ", text) if "--export" in parameter.opts else []
            suffixes = re.findall(r" (\.\w+)", text) if "--output" in parameter.opts else []
            for word in (*choices, *exports, *suffixes):
                yield f"segmenter {name} {parameter.opts[0]} {word}", []


def describe():
    """Return the arguments of everything that a program may name."""
    hierarchy = segmenter.modes.cluster([0, 9], 1, "hmac").hierarchy
    settings = segmenter.segment(segmenter.Picture([[0.5]]), style="tones").settings
    things = {type(one).__name__: type(one) for one in (hierarchy, hierarchy.levels[0], settings)}
    for module in (segmenter, segmenter.modes):
        things |= {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
    found = dict(_flags())
    for name, thing in things.items():
        found.update(
            _members(name, thing) if inspect.isclass(thing) else {name: _arguments(thing) if callable(thing) else []}
        )
    return found


if __name__ == "__main__":
    rows = (f"  {json.dumps(name)}: {json.dumps(arguments)}" for name, arguments in sorted(describe().items()))
    print("{\n" + ",\n".join(rows) + "\n}")
