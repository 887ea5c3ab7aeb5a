import importlib
import inspect
import pkgutil

import pytest

from segmenter.settings.exports import EXPORTS
from segmenter.settings.methods import METHODS
from segmenter.settings.palette import PALETTE_WRITERS
from segmenter.settings.styles import CHOICES, STYLES


def parameters(function):
    return list(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", CHOICES)
def test_each_style_has_its_analysis(name):
    assert parameters(importlib.import_module(f"segmenter.styles.{name}").analyse) == ["picture", "settings"]


def test_methods_have_defaults_only_for_styles_that_use_one():
    named = {name for method in METHODS.values() for name in method.for_style}
    assert named == {name for name, style in STYLES.items() if style.uses_method}


@pytest.mark.parametrize("name", EXPORTS)
def test_each_export_names_its_encoder(name):
    export = EXPORTS[name]
    encoder = pkgutil.resolve_name(f"segmenter.export.{export.encoder}")
    assert parameters(encoder) == (["segments", "page"] if export.takes_page else ["segments"])
    assert export.beyond_16_bits in (None, *EXPORTS)


@pytest.mark.parametrize("suffix", PALETTE_WRITERS)
def test_each_palette_format_names_its_encoder(suffix):
    writer = PALETTE_WRITERS[suffix]
    encoder = pkgutil.resolve_name(f"segmenter.{writer.encoder}")
    assert parameters(encoder) == (["palette", "title", "pictures"] if writer.shows_pictures else ["palette", "title"])
