"""What a batch passes over, and that this changes nothing for the other images."""

import os
import random

import pytest

from segmenter import BatchSummary, SegmenterError, run_batch
from segmenter.batch.exclusion import read_patterns
from segmenter.batch.scanning import scan
from segmenter.errors import SettingError
from tests.support.batches import contents, fill

PALETTES = {"exports": (), "palette": 2, "jobs": 1, "recursive": True}
SYSTEM_FOLDERS = [
    "@eaDir", "#recycle", "#snapshot", "@Recycle", "@Recently-Snapshot", ".@__thumb", "Network Recycle Bin 1",
    "~snapshot", "$RECYCLE.BIN", "RECYCLER/S-1-5-21-7", "System Volume Information", "__MACOSX", ".Trashes",
    "Network Trash Folder", ".Trash-1000", "lost+found", "My Previews.lrdata", "CaptureOne/Cache", "A.cocatalog/Cache",
    "A.photoslibrary/resources/derivatives", "A.photolibrary/Thumbnails", "A.aplibrary/Previews",
]  # fmt: skip
OWN_FOLDERS = [
    "thumbnails", "Trash", "recycle", "Recycled", "recycler", "snapshot", "Cache", "Previews", "@home", "#1", "tmp",
    "resources/derivatives", "A.photoslibrary/originals", "A.cocatalog/Originals", "eaDir",
]  # fmt: skip


def touch(folder, paths):
    for path in paths:
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).touch()
    return folder


def scanned(folder, exclude=(), recursive=True):
    return scan(folder, folder.parent / "out", recursive, exclude=read_patterns(exclude))


@pytest.mark.parametrize("spelt", [str, str.upper, str.lower])
@pytest.mark.parametrize("parent", ["", "2019/May/"])
def test_system_folders_are_passed_over_and_the_users_are_read(tmp_path, spelt, parent):
    system, own = ([f"{parent}{spelt(name)}/" for name in names] for names in (SYSTEM_FOLDERS, OWN_FOLDERS))
    found = scanned(touch(tmp_path / "in", [f"{path}a.jpg" for path in system + own]))
    assert set(dict(found.images)) == {f"{path}a.jpg" for path in own}
    assert set(found.passed_over) == set(system)


def test_the_input_itself_is_always_read(tmp_path):
    touch(tmp_path, ["#recycle/old/a.jpg", "A.aplibrary/Masters/a.jpg", "A.aplibrary/Previews/a.jpg"])
    assert scanned(tmp_path / "#recycle", "#recycle").images == [("old/a.jpg", "old/a")]
    assert scanned(tmp_path / "#recycle" / "old").images == [("a.jpg", "a")]
    assert scanned(tmp_path / "A.aplibrary").images == [("Masters/a.jpg", "Masters/a")]


@pytest.mark.parametrize(
    ("exclude", "gone"),
    [
        ("*.TIF", {"a.tif", "x/a.tif", "x/y/a.tif"}),
        ("./a.tif", {"a.tif"}),
        ("x/*.tif", {"x/a.tif"}),
        ("x/**/*.tif", {"x/a.tif", "x/y/a.tif"}),
        ("y", {"x/y/a.tif"}),
        ("x*/", {"x/a.tif", "x/y/a.tif"}),
        ("b, [1].png", {"b, [1].png"}),
        (["x.png", "x/y/"], {"x.png", "x/y/a.tif"}),
        (None, set()),
    ],
)
def test_patterns(tmp_path, exclude, gone):
    files = {"a.tif", "x.png", "b, [1].png", "x/a.tif", "x/y/a.tif"}
    assert set(dict(scanned(touch(tmp_path / "in", files), exclude).images)) == files - gone


@pytest.mark.parametrize("exclude", ["", "/", "../a", 3, [None], b"a"])
def test_a_bad_pattern_is_refused(tmp_path, exclude):
    with pytest.raises(SettingError, match="exclude"):
        run_batch(tmp_path, tmp_path / "out", exclude=exclude)


@pytest.mark.parametrize("seed", range(5))
def test_excluding_never_renames_the_rest(tmp_path, seed):
    names = ["a.jpg", "a.png", "A.tif", "a.jpg.png", "a.labels.png", "b.json/c.png", "b.png", "d/e.png", "D/e.png"]
    folder = touch(tmp_path / "in", names)
    whole = dict(scanned(folder).images)
    rest = dict(scanned(folder, random.Random(seed).sample([name.split("/")[0] for name in names], 3)).images)
    assert rest
    assert rest.items() < whole.items()


@pytest.mark.skipif(os.name == "nt", reason="needs links")
def test_a_link_does_not_bring_back_what_is_excluded(tmp_path):
    folder = touch(tmp_path / "in", ["a.png", "drafts/old/b.png"])
    (folder / "link").symlink_to(folder / "drafts" / "old")
    found = scanned(folder, "drafts")
    assert (found.images, sorted(found.passed_over)) == ([("a.png", "a")], ["drafts/", "link/"])


def test_a_run_resumes_whatever_is_excluded(tmp_path, photo):
    folder, output = fill(tmp_path / "in", ["a.jpg", "a.png"], photo), tmp_path / "out"
    first = run_batch(folder, output, exclude="*.jpg", **PALETTES)
    assert (first, first.passed_over_paths) == (BatchSummary(1, 0, 1, {}), {"a.jpg": "excluded by *.jpg"})
    assert str(run_batch(folder, output, **PALETTES)) == "1 done, 1 already done"
    run_batch(folder, tmp_path / "at once", **PALETTES)
    assert contents(output) == contents(tmp_path / "at once")
    assert str(run_batch(folder, output, exclude="*.png", **PALETTES)) == "0 done, 1 already done, 1 passed over"


def test_the_command_lists_what_it_passed_over(cli, tmp_path, photo):
    folder = touch(fill(tmp_path / "in", ["a.png"], photo), ["@eaDir/a.png/b.jpg", ".c.png", "d.txt", "e.tif"])
    flags = ["-r", "--palette", 2, "--no-segment", "--exclude", "*.tif", "--exclude", "in/a.png"]
    lines = cli("batch", folder, "-o", tmp_path / "out", *flags, "--list-passed-over").stderr.splitlines()
    assert lines[0].startswith("Note: --exclude 'in/a.png' left nothing out.")
    assert lines[-5:] == [
        "Passed over .c.png: hidden",
        "Passed over @eaDir/: Synology's thumbnails",
        "Passed over d.txt: not an image",
        "Passed over e.tif: excluded by *.tif",
        "1 done, 4 passed over.",
    ]
    assert "Passed over" not in cli("batch", folder, "-o", tmp_path / "out", *flags).stderr


def test_the_remedy_when_no_image_is_left(tmp_path):
    with pytest.raises(SegmenterError, match="Choose a folder with images"):
        run_batch(touch(tmp_path / "in", ["@eaDir/a.jpg"]), tmp_path / "out")
    with pytest.raises(SegmenterError, match="narrower --exclude"):
        run_batch(touch(tmp_path / "in", ["a.jpg"]), tmp_path / "out", exclude="*")
