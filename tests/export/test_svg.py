from xml.etree import ElementTree

import cv2
import numpy as np
import pytest
from PIL import Image

import segmenter
from segmenter.export.pictures import paint
from tests.support.project import ROOT
from tests.support.scenes import jpeg, stripes
from tests.support.vectors import commands, drawing, on_ground, paths, render, svg_of, traced, wrong_share

LOGO = drawing(
    '<circle cx="70.3" cy="80.6" r="50.2" fill="#c0392b"/><path d="M90 60l95 30l-60 95z" fill="#1d3461"/>'
    '<rect x="20.5" y="150.25" width="70" height="30" rx="9" fill="#e9b949"/>'
)


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({}, 0.98),
        ({"segments": 300}, 0.98),
        ({"style": "poster"}, 0.98),
        ({"style": "poster", "smooth": 0}, 0.98),
        ({"style": "shapes"}, 0.95),  # Its curves are free to pass between the pixels.
    ],
)
def test_it_renders_as_the_flat_picture_with_no_seams(settings, least):
    result = segmenter.segment(ROOT / "sample_images" / "astronaut.jpg", **settings)
    document = svg_of(result)
    assert len(paths(document)) == result.count
    assert "crispEdges" not in document
    hard = render(document, shape_rendering="crisp_edges")
    assert (hard[..., :3] == paint(result.labels, result.colors)).all(axis=2).mean() >= least
    assert render(document, zoom=3)[2:-2, 2:-2, 3].min() >= 250


@pytest.mark.parametrize("seed", range(5))
def test_each_path_alone_has_the_right_holes(seed, photo):
    result = segmenter.segment(photo[:70, :90], segments=3)
    result.labels[:] = np.random.default_rng(seed).integers(0, 4, (7, 9)).repeat(10, 0).repeat(10, 1)
    for path in paths(svg_of(result)):
        alone = render(drawing(f'<path d="{path.get("d")}"/>'))[:70, :90, 3] > 127
        assert (alone == (result.labels == int(path.get("id").split("-")[1]))).mean() > 0.99


def test_a_logo_comes_back_within_a_fraction_of_a_pixel():
    logo = render(LOGO)
    assert wrong_share(traced(logo), LOGO) < 0.001
    compressed = jpeg(on_ground(logo, 255).round().astype(np.uint8), 85)
    assert wrong_share(traced(compressed), LOGO, ground=255) < 0.004


@pytest.mark.parametrize("seed", range(4))
def test_circles_are_round_and_polygons_have_only_their_sides(seed):
    rng = np.random.default_rng(seed)
    x, y, radius = rng.uniform(90, 110), rng.uniform(90, 110), rng.uniform(20, 80)
    circle = drawing(f'<circle cx="{x}" cy="{y}" r="{radius}"/>')
    document = traced(render(circle))
    assert commands(*paths(document)) == "Mccccz"
    assert wrong_share(document, circle) < 0.1 * 2 * np.pi * radius / 200**2  # a tenth of a pixel all round
    angles = rng.uniform(0, 7) + np.linspace(0, 2 * np.pi, 3 + seed, endpoint=False)
    points = " ".join(f"{100 + 80 * np.cos(angle)},{100 + 80 * np.sin(angle)}" for angle in angles)
    polygon = drawing(f'<polygon points="{points}"/>')
    document = traced(render(polygon))
    assert set(commands(*paths(document))[1:-1]) <= set("lhv")
    assert len(commands(*paths(document))[1:-1]) == len(angles)
    assert wrong_share(document, polygon) < 5e-4


@pytest.mark.parametrize("style", ["shapes", "poster", "regions"])
def test_a_soft_shadow_is_no_shape_and_does_not_thin_the_ink(style):
    ring = '<circle cx="95" cy="95" r="55" fill="none" stroke="#c0392b" stroke-width="20"/>'
    ink = render(drawing(ring))
    shadow = np.zeros_like(ink)
    shadow[..., 3] = cv2.GaussianBlur(np.roll(ink[..., 3], (8, 8), (0, 1)), (0, 0), 6) // 3
    document = traced(np.array(Image.alpha_composite(Image.fromarray(shadow), Image.fromarray(ink))), style=style)
    assert "opacity" not in document
    assert np.mean((render(document)[..., 3] > 127) != (ink[..., 3] > 127)) < 0.005


def test_thin_smoothed_strokes_are_solid_ink():
    strokes = "".join(f'<path d="M{x} 20l25 160" stroke="#102040" stroke-width="2.5"/>' for x in range(10, 170, 20))
    document = traced(render(drawing(strokes)))
    assert "opacity" not in document
    assert render(document, zoom=4)[..., 3].mean() == pytest.approx(render(drawing(strokes))[..., 3].mean(), rel=0.1)


def test_an_evenly_translucent_shape_keeps_its_opacity():
    veil = drawing('<circle cx="100" cy="100" r="70" fill="#1d3461" fill-opacity="0.4"/>')
    (path,) = paths(traced(render(veil)))
    assert float(path.get("fill-opacity")) == pytest.approx(0.4, abs=0.01)


@pytest.mark.parametrize("block", [1, 6])
def test_pixel_art_keeps_square_pixels(block):
    inks = np.uint8([(0, 0, 0, 0), (200, 30, 40, 255), (20, 30, 90, 255), (250, 220, 90, 255)])
    sprite = inks[np.random.default_rng(0).integers(0, 4, (16, 16))].repeat(block, 0).repeat(block, 1)
    document = traced(sprite)
    assert all(set(commands(path)) <= set("Mhvz") for path in paths(document))
    assert (render(document, zoom=8)[4::8, 4::8] == sprite).all()


def test_each_colour_is_a_group_under_the_users_own_name():
    image = stripes([(200, 0, 0), (0, 0, 200), (200, 0, 0)], [30, 30, 30])
    root = ElementTree.fromstring(traced(image, palette=['#0000c8=Blue <&> "sky"', "#c80000=1st red"]))
    groups = [(one.get("id"), one.get("fill"), one.findtext("{*}title")) for one in root.findall("{*}g")[1:]]
    assert groups == [("Blue_sky", "#0000c8", 'Blue <&> "sky"'), ("_1st_red", "#c80000", "1st red")]


@pytest.mark.parametrize("name", ["a.png", "a.tif", "a.jpg"])
def test_a_scan_keeps_its_size(name, tmp_path):
    Image.fromarray(stripes([(200, 0, 0), (0, 0, 200)], [60, 60], 60)).save(tmp_path / name, dpi=(600, 600))
    root = ElementTree.fromstring(traced(tmp_path / name))
    assert (root.get("width"), root.get("height"), root.get("viewBox")) == ("0.2in", "0.1in", "0 0 120 60")
