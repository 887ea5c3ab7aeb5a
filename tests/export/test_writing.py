"""Whatever goes wrong in writing, a folder holds all its old files or all the new."""

import errno
import itertools
import os
import shutil
import stat
from pathlib import Path

import pytest
from PIL import Image

import segmenter
from segmenter.export import transaction
from segmenter.export.files import write_files

posix = pytest.mark.skipif(os.name == "nt", reason="needs modes and symbolic links")
EXPORTS = "segmented,labels,json,csv,masks"
STEPS = ("open", "fsync", "chmod", "link", "replace", "unlink", "mkdir")


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(transaction, "RETRY_SECONDS", (0, 0))


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def break_step(patch, number, error):
    """Make the call of that number fail, among all that change the disk. Return the list of calls."""
    calls = []

    def wrap(name, real):
        def step(*arguments, **keywords):
            calls.append(name)
            if len(calls) == number:
                raise error
            return real(*arguments, **keywords)

        return step

    for name in STEPS:
        patch.setattr(os, name, wrap(name, getattr(os, name)))
    return calls


def no_links(*_):
    raise OSError(errno.EPERM, "Operation not permitted")


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("error", [OSError(errno.EIO, "Input/output error"), KeyboardInterrupt()], ids=repr)
@pytest.mark.parametrize("counts", [(2, 3), (3, 2)], ids=["more masks", "fewer masks"])
def test_each_step_fails_in_turn(photo, tmp_path, monkeypatch, counts, error, has_links):
    results = [segmenter.segment(photo[:40, :40], segments=count) for count in counts]
    for result, name in zip(results, ("old", "new"), strict=True):
        segmenter.save_result(result, tmp_path / name, exports=EXPORTS)
    old, new = contents(tmp_path / "old"), contents(tmp_path / "new")
    if not has_links:
        monkeypatch.setattr(os, "link", no_links)
    outcomes = set()
    for number in itertools.count(1):
        folder = shutil.copytree(tmp_path / "old", tmp_path / str(number))
        with monkeypatch.context() as patch:
            calls, failed = break_step(patch, number, error), False
            try:
                segmenter.save_result(results[1], folder, exports=EXPORTS)
            except (segmenter.SegmenterError, KeyboardInterrupt):
                failed = True
        left = contents(folder)
        shown = {name: content for name, content in left.items() if not name.endswith(transaction.PARTIAL_SUFFIX)}
        assert shown in ((old, new) if failed else (new,)), calls
        assert left == shown or calls[number - 1] == "unlink"
        outcomes.add(shown == new)
        if len(calls) < number:
            break
    assert outcomes == {True, False}
    assert set(calls) == set(STEPS)


@pytest.mark.parametrize("refusals", [2, 1000])
def test_a_file_that_another_program_holds_is_waited_for_and_then_named(photo, tmp_path, monkeypatch, refusals):
    result = segmenter.segment(photo[:40, :40], segments=3)
    segmenter.save_result(result, tmp_path, exports=EXPORTS)
    old, tries, replace = contents(tmp_path), itertools.count(), os.replace

    def held(source, target):
        if str(target).endswith(".csv") and next(tries) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    if refusals == 2:
        segmenter.save_result(result.cut(2), tmp_path, exports=EXPORTS)
        assert (tmp_path / "image.csv").read_text().count("\n") == 3
    else:
        with pytest.raises(segmenter.SegmenterError, match=r"image\.csv cannot be replaced .* Close it"):
            segmenter.save_result(result.cut(2), tmp_path, exports=EXPORTS)
        assert contents(tmp_path) == old


def test_old_content_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    write_files([(tmp_path / name, b"old " + name.encode()) for name in "ab"])
    steps = iter([os.replace])

    def dying(source, target):
        if not (replace := next(steps, None)):
            raise OSError(errno.EIO, "Input/output error")
        replace(source, target)

    monkeypatch.setattr(os, "replace", dying)
    with pytest.raises(segmenter.SegmenterError, match="could not be put back") as raised:
        write_files([(tmp_path / name, b"new") for name in "ab"])
    (copy,) = tmp_path.glob(".*")
    assert (str(copy) in str(raised.value), copy.read_bytes()) == (True, b"old a")


@posix
def test_content_is_synced_before_its_name_and_the_name_before_the_return(tmp_path, monkeypatch):
    events, replace = [], os.replace
    monkeypatch.setattr(os, "fsync", lambda descriptor: events.append(os.fstat(descriptor).st_ino))
    monkeypatch.setattr(os, "replace", lambda *paths: (events.append("renamed"), replace(*paths)))
    (path,) = write_files([(tmp_path / "new" / "work", b"work")])
    assert events == [path.stat().st_ino, "renamed", tmp_path.stat().st_ino, path.parent.stat().st_ino]


def test_a_disk_that_cannot_sync_is_still_written(tmp_path, monkeypatch):
    def unable(descriptor):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(os, "fsync", unable)
    assert write_files([(tmp_path / "a", b"work")])[0].read_bytes() == b"work"


@posix
@pytest.mark.parametrize("is_there", [True, False])
def test_a_link_stays_and_its_target_is_written(tmp_path, is_there):
    (tmp_path / "shared").mkdir()
    if is_there:
        (tmp_path / "shared" / "real").write_bytes(b"old")
    (tmp_path / "middle").symlink_to("shared/real")
    (tmp_path / "link").symlink_to("middle")
    assert write_files([(tmp_path / "link", b"new")]) == [tmp_path / "link"]
    assert ((tmp_path / "link").readlink(), contents(tmp_path / "shared")) == (Path("middle"), {"real": b"new"})


@posix
def test_a_link_never_leads_to_an_input_a_pipe_or_another_output(tmp_path):
    (source := tmp_path / "input").write_bytes(b"mine")
    os.mkfifo(tmp_path / "pipe")
    causes = {"input": "is an input", "pipe": "is a device or a pipe", "other": "two outputs", "to-to": "be written"}
    for target, cause in causes.items():
        link = tmp_path / ("to-to" if target == "to-to" else f"to-{target}")
        link.symlink_to(target)
        with pytest.raises(segmenter.SegmenterError, match=cause):
            write_files([(tmp_path / "other", b"new"), (link, b"new")], [source])
    assert (source.read_bytes(), (tmp_path / "pipe").is_fifo(), (tmp_path / "other").exists()) == (b"mine", True, False)


@posix
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o755], ids=oct)
def test_the_mode_stays_and_is_never_wider_meanwhile(tmp_path, mode):
    (path := tmp_path / "a").write_bytes(b"old")
    path.chmod(mode)

    def chunks():
        assert [partial.stat().st_mode & 0o777 & ~mode for partial in tmp_path.glob(".*")] == [0]
        yield b"new"

    write_files([(path, chunks())])
    assert (stat.S_IMODE(path.stat().st_mode), path.read_bytes()) == (mode, b"new")


@pytest.mark.parametrize("name", ["image.json", "image.masks/0003.png"])
def test_a_read_only_file_is_neither_replaced_nor_removed(photo, tmp_path, name):
    result = segmenter.segment(photo[:40, :40], segments=3)
    segmenter.save_result(result, tmp_path, exports=EXPORTS)
    (tmp_path / name).chmod(0o444)
    old = contents(tmp_path)
    with pytest.raises(segmenter.SegmenterError, match=f"{Path(name).name} is read-only"):
        segmenter.save_result(result.cut(2), tmp_path, exports=EXPORTS)
    assert contents(tmp_path) == old


@posix
@pytest.mark.parametrize("stem", ["x" * 247, "絵" * 83], ids=["letters", "kanji"])
def test_a_name_too_long_for_its_results_is_shortened_as_in_a_batch(cli, photo, tmp_path, stem):
    (tmp_path / "in").mkdir()
    Image.fromarray(photo[:30, :30]).save(image := tmp_path / "in" / f"{stem}.png")
    assert cli("segment", image, "-o", tmp_path / "one").exit_code == 0
    segmenter.save_result(segmenter.segment(image), tmp_path / "library")
    segmenter.run_batch(image.parent, tmp_path / "batch", jobs=1)
    names = [{path.name for path in (tmp_path / one).glob(f"{stem[:9]}*")} for one in ("one", "library", "batch")]
    assert (len(names[0]), names[0]) == (3, names[1]) == (3, names[2])


@posix
def test_a_long_name_that_fits_stays_and_a_given_one_that_does_not_is_explained(photo, tmp_path):
    Image.fromarray(photo[:30, :30]).save(image := tmp_path / f"{'x' * 241}.png")
    result = segmenter.segment(image)
    assert segmenter.save_result(result, tmp_path)[0].name == f"{image.stem}.segmented.png"
    with pytest.raises(segmenter.SegmenterError, match="Choose a shorter name"):
        segmenter.save_result(result, tmp_path, "y" * 250)
