import colorsys
import contextlib
import csv
import json
import os
import re
import shutil
import struct
import subprocess
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
import swatch as independent_ase
from PIL import GimpPaletteFile, Image

import segmenter
from segmenter import load_palette, save_palette
from segmenter.settings.palette import PALETTE_FORMATS
from tests.support.palettes import colors
from tests.support.project import ROOT, command
from tests.support.scenes import damaged, stripes

INKS = [(31, 138, 76), (255, 255, 255), (1, 2, 254)]
IMAGE = stripes(INKS, [50, 30, 20])


@pytest.fixture(scope="module")
def palette():
    return segmenter.extract_palette(IMAGE, 3)


# These three readers are tried on files from the real programs too.
def read_aco(path):
    content = path.read_bytes()
    version, count = struct.unpack_from(">HH", content)
    plain = list(struct.iter_unpack(">5H", content[4 : 4 + 10 * count]))
    at = 8 + 10 * count
    assert (version, *struct.unpack_from(">HH", content, at - 4)) == (1, 2, count)
    for color in plain:
        *again, length = struct.unpack_from(">5HI", content, at)
        at += 14 + 2 * length
        assert tuple(again) == color
    assert at == len(content) or content[at : at + 4] == b"8BIM"
    return [tuple(round(value / 257) for value in color[1:4]) for color in plain]


def read_kpl(path):
    archive = zipfile.ZipFile(path)
    assert (archive.namelist()[0], archive.read("mimetype")) == ("mimetype", b"krita/x-colorset")
    assert ElementTree.fromstring(archive.read("profiles.xml")).tag == "Profiles"
    root = ElementTree.fromstring(archive.read("colorset.xml"))
    assert {"rows", "columns", "name", "version"} <= set(root.attrib)
    assert all(int(place.get("row")) < int(root.get("rows")) for place in root.iter("Position"))
    return [
        tuple(round(255 * float(entry[0].get(channel))) for channel in "rgb") for entry in root.iter("ColorSetEntry")
    ]


def read_procreate(path):
    (document,) = json.loads(zipfile.ZipFile(path).read("Swatches.json"))
    assert all(
        set(slot) == {"hue", "saturation", "brightness", "alpha", "colorSpace"} for slot in document["swatches"] if slot
    )
    slots = [(slot["hue"], slot["saturation"], slot["brightness"]) for slot in document["swatches"] if slot]
    return [tuple(round(255 * value) for value in colorsys.hsv_to_rgb(*slot)) for slot in slots]


def read_ase(path):
    (group,) = independent_ase.parse(str(path))
    return [tuple(round(255 * value) for value in one["data"]["values"]) for one in group["swatches"]]


def read_gpl(path):
    with path.open("rb") as file:
        return list(struct.iter_unpack("3B", GimpPaletteFile.GimpPaletteFile(file).getpalette()[0]))


def read_text(path):
    return [tuple(bytes.fromhex(one)) for one in re.findall("#([0-9a-f]{6})", path.read_text())]


def read_svg(path):
    return [tuple(bytes.fromhex(rect.get("fill")[1:])) for rect in ElementTree.parse(path).findall(".//{*}rect")]


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("ase", read_ase),
        ("aco", read_aco),
        ("GPL", read_gpl),
        ("kpl", read_kpl),
        ("swatches", read_procreate),
        ("svg", read_svg),
    ]
    + [(suffix, read_text) for suffix in ("css", "json", "hex", "txt")],
)
def test_other_readers_get_the_colours(palette, tmp_path, suffix, read):
    save_palette(palette, tmp_path / f"é & 'a'.{suffix}")
    assert read(tmp_path / f"é & 'a'.{suffix}") == INKS


def test_files_from_the_real_programs(data):
    folder = data / "formats" / "palettes"
    assert read_aco(folder / "arne-16.aco")[1] == (157, 157, 157)
    assert len(read_aco(folder / "material.aco")) == 256
    assert read_kpl(folder / "catppuccin.kpl")[0] == (21, 18, 28)
    assert read_procreate(folder / "ascend.swatches")[0] == (50, 50, 124)
    assert colors(load_palette(folder / "sampler.ase")) == [
        (255,) * 3,
        (200, 0, 50),
        (255, 244, 191),
        (241,) * 3,
        (241, 163, 33),
    ]
    published = "002b36 073642 586e75 657b83 839496 93a1a1 eee8d5 fdf6e3 b58900 cb4b16 dc322f d33682 6c71c4"
    published += " 268bd2 2aa198 859900"
    solarized = load_palette(folder / "solarized.ase")
    assert sum(one.hex[1:] in published for one in solarized[:16]) == 15
    assert solarized[0].title == "Base 03"
    for name, read in (("arne-16.aco", read_aco), ("material.aco", read_aco), ("ascend.swatches", read_procreate)):
        assert colors(load_palette(folder / name)) == read(folder / name)
    assert sorted(colors(load_palette(folder / "catppuccin.kpl"))) == sorted(read_kpl(folder / "catppuccin.kpl"))
    assert load_palette(folder / "arne-16.aco")[1].title == "Ash"
    assert load_palette(folder / "mypalette.swatches")[0].rgb == (172, 144, 70)
    for name in ("gimp-default.gpl", "gimp-caramel.gpl"):
        assert colors(load_palette(folder / name)) == read_gpl(folder / name)


NAMES = ['Rosé <b>&"x" */ </style>, 04', "", "#123456; 朱"]


@pytest.mark.parametrize("suffix", PALETTE_FORMATS)
def test_every_format_is_read_back_with_its_names(palette, tmp_path, suffix):
    named, path = palette.edited(0, title=NAMES[0]).edited(2, title=NAMES[2]), tmp_path / f"p{suffix}"
    holds_names = suffix not in (".hex", ".swatches")
    with contextlib.nullcontext() if holds_names else pytest.warns(segmenter.SegmenterWarning, match="holds no names"):
        save_palette(named, path)
    again = load_palette(path)
    assert colors(again) == INKS
    assert [one.own_name for one in again] == (NAMES if holds_names else [""] * 3)


def test_what_the_first_release_wrote_has_no_names_of_the_users(tmp_path):
    shutil.unpack_archive(ROOT / "tests" / "stored" / "batch-1.zip", tmp_path)
    for path in set(tmp_path.glob("out/a.palette.*")) - {tmp_path / "out" / "a.palette.png"}:
        assert [(one.hex, one.title) for one in load_palette(path)] == [("#000000", "black"), ("#c81e28", "vivid red")]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("JASC-PAL\r\n0100\r\n2\r\n200 60 50\r\n40 150 90\r\n", None),
        (";paint.net Palette File\nFFC83C32\n00FFFFFF\nFF28965A\n", None),
        ("GIMP Palette\nChannels: RGBA\n#\n0 0 0 0 Clear\n200 60 50 255 Red 04\n40 150 90 255 Leaf", "named"),
        ("GIMP Palette\n200 60 50 Untitled\n40 150 90\t#28965a", None),
        ("rgb(200, 60, 50), RGBA(40 150 90 / 50%), rgba(0,0,0,0)", None),
        ('["#c83c32", "#28965aff"]', None),
        ("rgb(200,60,50) Red 04\nhsl(147.3, 57.9%, 37.3%) Leaf", "named"),
        ("Red 04: #c83c32\nLeaf,#28965a", "named"),
        ("200,60,50,Red 04\n40\t150\t90\tLeaf", "named"),
        ("My paints\n\nName;Hex\r\nRed 04;#C83C32\r\n;\r\nLeaf;28965A\r\n", "named"),
        ('sep=,\n"No.","Colour name","R","G","B"\n1,"Red 04",200,60,50\n2,Leaf,40.0,150,90\n', "named"),
        ('Colour\tRGB\nRed 04\t200, 60, 50\nLeaf\t"rgb(40, 150, 90)"', "named"),
        ("Hex\nC83C32\n28965A", None),
        (":root { --a: 1px; --color-1: #c83c32; --color-2: rgb(40 150 90) }", None),
    ],
)
def test_lists_and_tables_as_other_programs_write_them(tmp_path, text, names):
    (tmp_path / "p").write_text(text, newline="")
    palette = load_palette(tmp_path / "p")
    assert colors(palette) == [(200, 60, 50), (40, 150, 90)]
    assert [one.own_name for one in palette] == (["Red 04", "Leaf"] if names else ["", ""])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Hex\nA,#c83c32\nB,1122", "row 3 has '1122'"),
        ("JASC-PAL\n0100\n9\n1 2 3", "head says '9'"),
        ("rgb(300, 0, 0)", "line 1"),
    ],
)
def test_a_bad_row_is_named(tmp_path, text, words):
    (tmp_path / "p").write_text(text)
    with pytest.raises(segmenter.SegmenterError, match=words):
        load_palette(tmp_path / "p")


def test_a_guessed_code_page_gets_a_note(tmp_path):
    (tmp_path / "p.csv").write_bytes("Name;Hex\nTerre brûlée;#c83c32".encode("cp1252"))
    with pytest.warns(segmenter.SegmenterWarning, match="Western European"):
        assert load_palette(tmp_path / "p.csv")[0].title == "Terre brûlée"


def test_photoshops_other_colour_models(tmp_path):
    rows = [
        (1, 0, 65535, 65535, 0),
        (2, 65535, 65535, 65535, 65535),
        (7, 1500, -1200 % 65536, -1200 % 65536, 0),
        (8, 10_000, 0, 0, 0),
    ]
    (tmp_path / "p.aco").write_bytes(struct.pack(">HH", 1, 4) + b"".join(struct.pack(">5H", *row) for row in rows))
    assert [one.hex for one in load_palette(tmp_path / "p.aco")] == ["#ff0000", "#ffffff", "#002b36", "#000000"]


def test_procreate_says_that_it_holds_thirty(photo, tmp_path):
    with pytest.warns(segmenter.SegmenterWarning, match="holds 30"):
        save_palette(segmenter.extract_palette(photo, 40), tmp_path / "a.swatches")
    assert len(read_procreate(tmp_path / "a.swatches")) == 30


def test_the_card_shows_the_artwork_and_every_swatch(palette, photo, tmp_path):
    save_palette(palette, tmp_path / "card.png", image=photo)
    card = np.array(Image.open(tmp_path / "card.png"))
    assert all((card == ink).all(axis=2).sum() > 10_000 for ink in INKS)
    assert np.abs(card[100:1000, 100:1500].mean(axis=(0, 1)) - photo.mean(axis=(0, 1))).max() < 10


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "; café\r\n#1F8A4C facade\r\n\r\n#fff, 0102fe\r\n",
        "GIMP Palette\rName: café\r# note\r31 138 76\tvert\r255 255 255\r  1   2 254 x",
    ],
)
def test_palettes_as_people_save_them(tmp_path, text, encoding):
    (tmp_path / "p").write_bytes(text.encode(encoding))
    assert colors(load_palette(tmp_path / "p")) == INKS


@pytest.mark.parametrize("suffix", ["ase", "aco", "gpl", "kpl", "swatches", "hex", "json", "svg"])
@pytest.mark.filterwarnings("ignore:.*not in Unicode")
def test_damage_gives_a_palette_or_a_clear_error(palette, tmp_path, suffix):
    path, refused = tmp_path / f"p.{suffix}", 0
    save_palette(palette, path)
    assert colors(load_palette(path)) == INKS
    for content in damaged(path.read_bytes(), 0, 400):
        path.write_bytes(content)
        try:
            assert all(0 <= value <= 255 for one in load_palette(path) for value in one.rgb)
        except segmenter.SegmenterError as error:
            refused += 1
            assert path.name in str(error)
            assert "\n" not in str(error)
    assert refused > 80


@pytest.fixture
def flag(tmp_path):
    Image.fromarray(IMAGE).save(tmp_path / "flag.png")
    return tmp_path / "flag.png"


def test_command_prints_plain_text_or_json(cli, flag):
    done = cli("palette", flag)
    assert done.stdout.splitlines() == [
        "#1f8a4c   50.0%  green",
        "#ffffff   30.0%  white",
        "#0102fe   20.0%  deep blue",
    ]
    assert "only 3 of the 8" in done.stderr
    first = json.loads(cli("palette", flag, "-n", "auto", "--json").stdout)["colors"][0]
    assert (first["hex"], first["rgb"], first["share"], round(first["lab"][0])) == (
        "#1f8a4c",
        [31, 138, 76],
        pytest.approx(0.5),
        51,
    )


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_colour_blocks(flag, no_color):
    ours, theirs = os.openpty()
    subprocess.run(
        command("palette", flag),
        stdout=theirs,
        env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"},
        check=True,
        timeout=300,
    )
    assert (b"\x1b[48;2;31;138;76m" in os.read(ours, 4096)) == (not no_color)
    os.close(ours), os.close(theirs)


def test_command_repaints_in_a_users_palette_keeping_its_numbers(cli, flag, tmp_path):
    (tmp_path / "own.hex").write_text("#ff00ff\n#0000ff\n#eeeeee\n#008000\n#0000ff\n")
    done = cli(
        "palette", flag, "--use", tmp_path / "own.hex", "--labels", tmp_path / "l.png", "--repaint", tmp_path / "r.png"
    )
    assert [line.split()[1] for line in done.stdout.splitlines()] == ["0.0%", "20.0%", "30.0%", "50.0%", "0.0%"]
    assert np.array(Image.open(tmp_path / "l.png"))[0, [0, 60, 90]].tolist() == [4, 3, 2]
    assert Image.open(tmp_path / "r.png").getpixel((0, 0)) == (0, 128, 0)


def test_command_parts_and_refusals(cli, flag, tmp_path):
    Image.fromarray(IMAGE[..., 0]).save(tmp_path / "mask.png")
    assert cli("palette", flag, "--mask", tmp_path / "mask.png").stdout.split() == ["#ffffff", "100.0%", "white"]
    assert cli("palette", flag, "--rect", "85,0,10,10").stdout.startswith("#0102fe  100.0%")
    before = flag.read_bytes()
    for flags, status in (
        (("-o", flag), 1),
        (("-o", tmp_path / "a.png", "--labels", tmp_path / "a.png"), 1),
        (("-o", "a.xyz"), 2),
        (("--rect", "1,2"), 2),
        (("-n", "0"), 2),
        (("--use", flag), 1),
    ):
        done = cli("palette", flag, *flags)
        assert (done.exit_code, done.stderr.count("\n")) == (status, 1)
    assert flag.read_bytes() == before


def test_version_1_json_opens():
    stored = ROOT / "tests" / "stored" / "palette-1.json"
    assert [list(one.rgb) for one in load_palette(stored)] == [
        row["rgb"] for row in json.loads(stored.read_text())["colors"]
    ]


@pytest.mark.parametrize("name", ["=1+1", "-5 grey", "'=quoted", "'Tis blue", "a; --b: #fff", 'x, "y"'])
def test_csv_has_every_figure_and_its_names_stay_text(palette, tmp_path, name):
    save_palette(palette.edited(2, title=name), path := tmp_path / "p.csv")
    headings, _, white, blue = csv.reader(path.read_text("utf-8-sig").splitlines())
    assert headings == ["name", "hex", "red", "green", "blue", "L*", "a*", "b*", "share"]
    assert white == ["white", "#ffffff", "255", "255", "255", "100.00", "0.00", "0.00", "0.300000"]
    assert list(map(float, blue[5:8])) == pytest.approx(palette[2].lab, abs=0.005)
    assert blue[0][0] not in "=+-@"
    assert [swatch.own_name for swatch in load_palette(path)] == ["", "", name]


def test_a_series_csv_has_the_shares_of_each_image(tmp_path):
    save_palette(segmenter.common_palette([IMAGE, IMAGE[:, :50]], 3), path := tmp_path / "p.csv")
    first = next(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [float(first[key]) for key in ("share", "share of image 1", "share of image 2")] == [0.75, 0.5, 1]
    assert colors(load_palette(path)) == INKS
