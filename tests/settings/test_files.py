import json
import math

import pytest

import segmenter
from segmenter.settings.files import read_settings, settings_document
from segmenter.settings.segmentation import changed, make_settings
from tests.support.project import ROOT
from tests.support.scenes import damaged

STORED = ROOT / "tests" / "stored" / "settings-1.json"


def read(tmp_path, content):
    (tmp_path / "s.json").write_bytes(content)
    return read_settings(tmp_path / "s.json")


def test_version_1_opens_whole():
    settings = read_settings(STORED)
    assert settings.spatial_bandwidth == math.inf
    assert json.loads(STORED.read_text())["settings"].items() <= settings_document(settings)["settings"].items()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(tmp_path, encoding):
    assert read(tmp_path, STORED.read_text().replace("\n", "\r\n").encode(encoding)) == read_settings(STORED)


def test_bare_settings(tmp_path):
    assert read(tmp_path, b'{"segments": 4}') == make_settings({"segments": 4})


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'{"settings": {"segmnts": 4}}', "'segmnts'. Did you mean 'segments'"),
        (b'{"setings": {}}', "Did you mean 'settings'"),
        (b'{"settings": {}, "imag": 1}', "Did you mean 'image'"),
        (b'{"format_version": 2, "settings": {"new": 1}}', "newer.*Update"),
        (b'{"smooth": 1, "smooth": 2}', "twice"),
        (b'{"smooth": NaN}', "smooth must be"),
        (b'{"smooth": 1,\n}', "line [12]"),
        (b"[" * 100_000, "no settings"),
        (b"", "not valid JSON"),
    ],
    ids=range(9),
)
def test_clear_errors(tmp_path, content, words):
    with pytest.raises(segmenter.SegmenterError, match=f"s.json .*{words}"):
        read(tmp_path, content)


def test_damage_gives_settings_or_a_clear_error(tmp_path):
    assert read(tmp_path, STORED.read_bytes()).method
    refused = 0
    for content in damaged(STORED.read_bytes(), 0, 600):
        try:
            assert read(tmp_path, content).method
        except segmenter.SegmenterError as error:
            refused += 1
            assert "s.json" in str(error)
            assert "\n" not in str(error)
    assert refused > 300


def test_untouched_options_follow_the_style():
    regions = make_settings({"relaxation": 1.2})
    assert changed(regions, {"style": "poster"}) == make_settings({"style": "poster", "relaxation": 1.2})
    assert changed(regions, {"method": "hmac"}) == make_settings({"method": "hmac"})


@pytest.mark.parametrize(("tried", "meant"), [("Flat art", "shapes"), ("values", "tones"), ("postr", "poster")])
def test_a_jobs_name_leads_to_its_style(tried, meant):
    with pytest.raises(segmenter.SegmenterError, match=f"Did you mean '{meant}'"):
        segmenter.segment("unread.png", style=tried)
