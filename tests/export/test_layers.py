import io
import zipfile
from xml.etree import ElementTree

import numpy as np
from PIL import Image

import segmenter
from segmenter.export.ownership import is_ours


def test_the_layers_add_up_to_the_flat_picture(photo, tmp_path):
    alpha = np.full(photo.shape[:2], 255, np.uint8)
    alpha[:20] = 0
    paints = ['#201008=Dark <&> "roast"', "#b06030", "#f0e8e0=Milk"]
    result = segmenter.segment(np.dstack([photo, alpha]), style="shapes", palette=paints)
    flat, path = segmenter.save_result(result, tmp_path, exports="segmented,layers")
    assert is_ours(path)
    assert path.read_bytes()[30:54] == b"mimetypeimage/openraster"
    with zipfile.ZipFile(path) as archive:
        images = {name: Image.open(io.BytesIO(archive.read(name))) for name in archive.namelist()[2:]}
        root = ElementTree.fromstring(archive.read("stack.xml"))
    layers = root.findall("stack/layer")
    assert [layer.get("name") for layer in layers] == ['1 Dark <&> "roast"', f"2 {result.titles[1]}", "3 Milk"]
    whole = Image.new("RGBA", (int(root.get("w")), int(root.get("h"))))
    for layer in layers:
        whole.alpha_composite(images[layer.get("src")], (int(layer.get("x")), int(layer.get("y"))))
    assert whole.tobytes() == images["mergedimage.png"].tobytes() == Image.open(flat).tobytes()
    assert max(images["Thumbnails/thumbnail.png"].size) <= 256


def test_all_holds_the_artists_files_only_in_the_shapes_style(photo, tmp_path):
    for style, expected in (("regions", set()), ("shapes", {".ora", ".pdf"})):
        written = segmenter.save_result(segmenter.segment(photo, style=style), tmp_path, exports="all")
        assert {path.suffix for path in written} & {".ora", ".pdf"} == expected
