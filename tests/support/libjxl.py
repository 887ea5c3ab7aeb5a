"""Write JPEG XL with a profile, or with any white. imagecodecs cannot, so this calls the libjxl that it has loaded."""

import ctypes
import struct

import numpy as np
import pytest
from imagecodecs import _jpegxl

_TYPES = {"float32": 0, "uint8": 2, "uint16": 3, "float16": 5}
_EXPONENT_BITS = {"float32": 8, "float16": 5}
_EFFORT, _MODULAR = 0, 11


def _library():
    library = ctypes.CDLL(_jpegxl.__file__)
    if not hasattr(library, "JxlEncoderSetICCProfile"):
        pytest.skip("libjxl is linked statically here")
    library.JxlEncoderCreate.restype = library.JxlEncoderFrameSettingsCreate.restype = ctypes.c_void_p
    return library


def _basic_info(library, pixels, lossless, orientation, nits):
    height, width, channels = pixels.shape
    depth = 8 * pixels.itemsize, _EXPONENT_BITS.get(pixels.dtype.name, 0)
    has_alpha = channels % 2 == 0
    info = ctypes.create_string_buffer(512)
    library.JxlEncoderInitBasicInfo(info)
    struct.pack_into("4If", info, 4, width, height, *depth, nits)
    struct.pack_into("I", info, 36, lossless)
    struct.pack_into("5I", info, 48, orientation, channels - has_alpha, has_alpha, *(one * has_alpha for one in depth))
    return info


def jpeg_xl(pixels, profile=None, *, lossless, grey_white=None, modular=False, boxed=False, orientation=1, nits=0):
    """`pixels` is (H, W, channels). Without a profile they are grey, with sRGB's curve and the white `grey_white`."""
    library, pixels = _library(), np.ascontiguousarray(pixels)
    encoder = ctypes.c_void_p(library.JxlEncoderCreate(None))

    def call(name, *arguments):
        assert getattr(library, f"JxlEncoder{name}")(*arguments) == 0, name

    call("UseContainer", encoder, boxed)
    call("SetBasicInfo", encoder, _basic_info(library, pixels, lossless, orientation, nits))
    if profile:
        call("SetICCProfile", encoder, profile, ctypes.c_size_t(len(profile)))
    else:
        call("SetColorEncoding", encoder, struct.pack("2i2di6didi4x", 1, 2, *grey_white, 1, *[0] * 6, 13, 0, 1))
    settings = ctypes.c_void_p(library.JxlEncoderFrameSettingsCreate(encoder, None))
    call("FrameSettingsSetOption", settings, _EFFORT, ctypes.c_int64(3))
    if lossless:
        call("SetFrameLossless", settings, 1)
    else:
        call("SetFrameDistance", settings, ctypes.c_float(0.3))
        call("FrameSettingsSetOption", settings, _MODULAR, ctypes.c_int64(modular))
    layout = struct.pack("3iN", pixels.shape[2], _TYPES[pixels.dtype.name], 0, 0)
    call("AddImageFrame", settings, layout, pixels.tobytes(), ctypes.c_size_t(pixels.nbytes))
    library.JxlEncoderCloseInput(encoder)
    out = ctypes.create_string_buffer(2 * (pixels.nbytes + len(profile or b"")) + 2**16)
    place, room = ctypes.c_void_p(ctypes.addressof(out)), ctypes.c_size_t(len(out))
    call("ProcessOutput", encoder, ctypes.byref(place), ctypes.byref(room))
    library.JxlEncoderDestroy(encoder)
    return out.raw[: len(out) - room.value]
