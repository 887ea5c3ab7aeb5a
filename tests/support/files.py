"""Make image files, and read them."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import tifffile
from PIL import Image

from segmenter.imaging.reading.loading import read_picture
from tests.support.scenes import stripes

COLORS = stripes([(200, 30, 40), (30, 160, 70), (20, 40, 190), (128, 128, 128)], [16, 16, 16, 16], height=32)
CENTRES = np.s_[16, 8::16]
ADOBE_RGB = imagecodecs.cms_profile("adobergb")


def encoded(array, kind, **options):
    file = io.BytesIO()
    if kind == "HEIC":
        pillow_heif.from_pillow(Image.fromarray(array)).save(file, quality=95, **options)
    elif kind == "JXL":
        return imagecodecs.jpegxl_encode(array, **options)
    else:
        Image.fromarray(array).save(file, kind, **options)
    return file.getvalue()


def read(tmp_path, content, name="image", **options):
    (tmp_path / name).write_bytes(content)
    return read_picture(tmp_path / name, **options)


def read_tiff(tmp_path, array, stretch=False, bands=None, **options):
    tifffile.imwrite(tmp_path / "a.tif", array, **options)
    return read_picture(tmp_path / "a.tif", stretch=stretch, bands=bands)


def gap(first, second):
    return np.abs(np.asarray(first, float) - np.asarray(second, float))


def chunk(kind, content, checksum=None):
    checksum = zlib.crc32(kind + content) if checksum is None else checksum
    return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", checksum)


def png_with(*chunks, array=COLORS):
    content = encoded(array, "PNG")
    return content[:33] + b"".join(chunks) + content[33:]
