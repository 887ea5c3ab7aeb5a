"""Run the docs' examples, and follow their links."""

import re
import shlex
import shutil

import pytest

import segmenter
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
def test_examples(page, language, code, cli, tmp_path, monkeypatch):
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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    assert all(
        (page.parent / target).exists() for target in re.findall(r"\]\(([^)#]*)[^)]*\)", page.read_text("utf-8"))
    )


def test_every_public_name_loads_and_is_described():
    for module in (segmenter, segmenter.modes):
        assert all(getattr(module, name).__doc__ for name in module.__all__)
