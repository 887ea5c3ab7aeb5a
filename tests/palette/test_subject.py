"""The palette of a picture's subject."""

import json
import pickle

import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter import Picture, SegmenterError, extract_palette, subject_colors
from segmenter.cutout.cutting import NO_CLEAR_SUBJECT
from segmenter.features.deep import weights
from segmenter.subject_colors import subject_pixels
from tests.support.subjects import BAND, BODY, GROUND, known_cut, vase

pytestmark = pytest.mark.filterwarnings("ignore::segmenter.SegmenterWarning")


@pytest.fixture
def finding(monkeypatch):
    """Return a function that sets the subject of every picture, and returns a list of the pictures then cut."""
    monkeypatch.setattr(weights, "is_present", lambda: True)

    def find(matte, doubt=0.0):
        seen = []
        monkeypatch.setattr(subject_colors, "cut_subject", lambda one: seen.append(one) or known_cut(one, matte, doubt))
        return seen

    return find


def inks(palette):
    return [swatch.rgb for swatch in palette]


@pytest.mark.parametrize("seed", range(2))
def test_it_has_the_colours_of_the_vase_and_not_of_the_backdrop(model, seed):
    picture, alpha = vase(seed)
    palette = extract_palette(picture, 8, subject=True)
    assert inks(palette) == [BODY, BAND]
    assert palette[1].share == pytest.approx((picture == BAND).all(axis=2).sum() / (alpha == 255).sum(), abs=0.02)
    assert inks(extract_palette(picture, 8))[0] == GROUND


def test_the_command_maps_and_repaints_only_the_subject_which_it_cuts_once(cli, finding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picture, alpha = vase()
    seen = finding(alpha)
    Image.fromarray(picture).save("vase.png")
    done = cli("palette", "vase.png", "--subject", "--json", "--labels", "labels.png", "--repaint", "again.png")
    assert [tuple(color["rgb"]) for color in json.loads(done.stdout)["colors"]] == [BODY, BAND]
    labels, again = (np.array(Image.open(name)) for name in ("labels.png", "again.png"))
    assert ((labels > 0) == (alpha > 127)).all()
    assert (again == np.where(labels[..., None], np.uint8([GROUND, BODY, BAND])[labels], picture)).all()
    assert len(seen) == 1


def test_another_picture_is_mapped_by_its_own_subject_also_after_pickling(finding):
    (first, first_alpha), (second, second_alpha) = vase(0), vase(1)
    finding(first_alpha)
    palette = pickle.loads(pickle.dumps(extract_palette(first, 2, subject=True)))
    finding(second_alpha)
    assert ((palette.label_map(first) > 0) == (first_alpha > 127)).all()
    assert ((palette.label_map(second) > 0) == (second_alpha > 127)).all()


def test_a_mask_or_a_rectangle_narrows_the_subject(finding):
    picture, alpha = vase()
    seen = finding(alpha)
    with pytest.raises(SegmenterError, match="does not lie within"):
        extract_palette(picture, subject=True, rect=(0, 0, 900, 9))
    assert not seen
    assert inks(extract_palette(picture, subject=True, rect=(0, 0, 200, 50))) == [BODY]
    assert inks(extract_palette(picture, subject=True, mask=(picture != BODY).any(axis=2))) == [BAND]
    with pytest.raises(SegmenterError, match="holds none of the subject"):
        extract_palette(picture, subject=True, rect=(0, 0, 9, 9))


def test_trimming_takes_the_frame_off_a_painting_on_a_wall(finding, photo):
    framed = np.pad(photo, ((20, 20), (20, 20), (0, 0)), constant_values=255)
    wall = np.pad(framed, ((30, 30), (30, 30), (0, 0)), constant_values=90)
    finding(np.pad(np.full(framed.shape[:2], 255, np.uint8), 30))
    assert inks(extract_palette(wall, 4, subject=True))[0] == (255, 255, 255)
    trimmed = extract_palette(wall, 4, subject=True, trim=True)
    assert (255, 255, 255) not in inks(trimmed)
    assert (trimmed.label_map(wall) > 0).sum() == pytest.approx(photo[..., 0].size, rel=0.1)


def test_the_note_on_an_unclear_subject_reaches_the_user(cli, finding, tmp_path):
    picture, alpha = vase()
    finding(alpha, doubt=1.0)
    with pytest.warns(segmenter.SegmenterWarning, match="no clear subject"):
        assert extract_palette(picture, 2, subject=True).notes == (NO_CLEAR_SUBJECT,)
    paths = [tmp_path / "a.png", tmp_path / "b.png"]
    for path in paths:
        Image.fromarray(picture).save(path)
    assert f"Note: {NO_CLEAR_SUBJECT}" in cli("palette", paths[0], "--subject").stderr
    assert f"Note: b.png: {NO_CLEAR_SUBJECT}" in cli("palette", *paths, "--subject").stderr
    assert inks(segmenter.common_palette(paths, subject=True)) == [BODY, BAND]


def test_where_nothing_is_found_the_whole_picture_counts(finding):
    picture, alpha = vase()
    finding(0 * alpha)
    palette = extract_palette(picture, 3, subject=True)
    assert (palette, palette.notes) == (extract_palette(picture, 3), (NO_CLEAR_SUBJECT,))


def test_no_pixel_that_counts_holds_any_ground_even_if_the_edge_is_a_little_off():
    rgb, alpha = vase()
    picture = Picture(rgb)
    for matte in (alpha, np.uint8(255) * (alpha > 127)):
        unmixed = subject_pixels(picture, known_cut(picture, matte)).unmixed
        assert alpha[unmixed].min() >= 250
        assert unmixed.sum() > 0.9 * (alpha == 255).sum()


def test_a_thin_thing_and_an_edge_against_transparency_still_count():
    rgb, alpha = vase()
    wire = np.zeros_like(alpha)
    wire[40:42] = 200
    for picture, matte in ((Picture(rgb), wire), (Picture(rgb, np.uint8(255) * (alpha > 0)), alpha | 255)):
        cut = known_cut(picture, matte)
        assert (subject_pixels(picture, cut).unmixed == cut.mask).all()


def test_only_a_subject_downloads_the_model(cli, hub, photo, photo_file):
    hub.status = 503
    assert len(extract_palette(photo, 3)) == 3
    with pytest.raises(SegmenterError, match="subject must be true or false"):
        extract_palette(photo, subject="vase")
    assert not hub.requests
    done = cli("palette", photo_file, "--subject")
    assert (done.exit_code, done.stderr.count("Error: Cannot download"), len(hub.requests)) == (1, 1, 1)
