"""Run the docs' examples, and follow their links."""

import dataclasses
import doctest
import inspect
import re
import shlex
import shutil

import pytest

import segmenter
from segmenter.features.deep import weights
from tests.support.project import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCKS = [
    (page.name, *block)
    for page in PAGES
    for block in re.findall(r"```(python|sh|json)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
]


@pytest.mark.parametrize(
    ("page", "language", "code"), BLOCKS, ids=[f"{page}-{language}" for page, language, _ in BLOCKS]
)
def test_examples(page, language, code, cli, tmp_path, monkeypatch, request):
    if re.search(r"\b(deep|download|subject)\b", code):
        request.getfixturevalue("model")
    shutil.copytree(ROOT / "sample_images", tmp_path / "sample_images")
    monkeypatch.chdir(tmp_path)
    if language == "python":
        exec(code, {})
        return
    if language == "json":
        (tmp_path / "settings.json").write_text(code)
        code = "segmenter segment sample_images/rocket.jpg -o out --settings settings.json"
    for line in code.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program in ("segmenter", "scripts/run")
        assert cli(*arguments).exit_code == 0


def test_examples_and_links_are_found():
    assert {language for _, language, _ in BLOCKS} == {"python", "sh", "json"}
    assert "docs/benchmarks.md" in links(ROOT / "README.md")


def test_the_page_on_the_model_states_what_is_pinned():
    page = (ROOT / "docs" / "model.md").read_text("utf-8")
    facts = (weights.REPOSITORY, weights.REVISION, weights.SHA256, f"{weights.MEGABYTES} MB")
    assert [fact for fact in facts if fact not in page] == []


def links(page):
    return re.findall(r"\]\(([^)#]*)[^)]*\)", page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert [target for target in links(page) if not (page.parent / target).exists()] == []


PUBLIC = {name: getattr(module, name) for module in (segmenter, segmenter.modes) for name in module.__all__}


def explained(thing):
    """Return the names that head an entry under Args or Attributes."""
    return set(re.findall(r"^    (\w+): \S", inspect.cleandoc(thing.__doc__ or ""), re.MULTILINE))


def arguments(function):
    return {name for name in inspect.signature(function).parameters if name != "self" and name[0] != "_"}


def unexplained(thing):
    """Return what `help(thing)` leaves open. A dataclass without a docstring makes one up from its signature."""
    if inspect.isfunction(thing):
        returns = inspect.signature(thing).return_annotation is not None and "Return" not in (thing.__doc__ or "")
        return arguments(thing) - explained(thing) | ({"the result"} if returns else set())
    missing = arguments(thing) - explained(thing) if dataclasses.is_dataclass(thing) else set()
    for name, member in vars(thing).items() if inspect.isclass(thing) else ():
        if name[0] != "_" and name not in explained(thing):
            missing |= unexplained(member) if inspect.isfunction(member) else set() if member.__doc__ else {name}
    return missing


def test_a_bare_dataclass_would_be_caught():
    assert unexplained(dataclasses.make_dataclass("Bare", [("labels", int)])) == {"labels"}


@pytest.mark.parametrize("name", PUBLIC)
def test_help_explains_each_public_name_and_its_example_runs(name, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_images", tmp_path / "sample_images")
    monkeypatch.chdir(tmp_path)
    assert not unexplained(PUBLIC[name])
    examples = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed
