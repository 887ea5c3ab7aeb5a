"""Make and render SVG."""

import io
import re
from xml.etree import ElementTree

import numpy as np
import resvg_py
from PIL import Image

import segmenter
from segmenter.export.segments import segments_of
from segmenter.export.svg import svg


def render(document, **options):
    encoded = bytes(resvg_py.svg_to_bytes(svg_string=document, dpi=96, **options))
    return np.array(Image.open(io.BytesIO(encoded)).convert("RGBA"))


def drawing(body, side=200):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="{side}" height="{side}">{body}</svg>'


def svg_of(result):
    return svg(segments_of(result))


def traced(image, **settings):
    return svg_of(segmenter.segment(image, **{"style": "shapes"} | settings))


def paths(document):
    """Return the segments' paths, without those that guard the seams."""
    return [path for path in ElementTree.fromstring(document).iterfind(".//{*}path") if path.get("id")]


def commands(path):
    return "".join(re.findall("[A-Za-z]", path.get("d")))


def on_ground(rgba, ground):
    cover = rgba[..., 3:] / 255
    return rgba[..., :3] * cover + ground * (1 - cover)


def wrong_share(document, original, width=800, ground=128):
    found, wanted = (on_ground(render(one, width=width), ground) for one in (document, original))
    return (np.abs(found - wanted).max(axis=2) > 32).mean()
