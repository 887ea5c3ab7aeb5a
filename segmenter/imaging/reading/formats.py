"""Recognise a file by its content."""

import re

READABLE = "JPEG, PNG, TIFF, WebP, AVIF, HEIC, JPEG 2000, JPEG XL, BMP or GIF"
_ENDINGS = "jpg jpeg jpe jfif mpo png apng tif tiff webp avif heic heif hif jp2 j2k j2c jpf jpx jxl bmp gif"
SUFFIXES = tuple(f".{ending}" for ending in _ENDINGS.split())
RAW_SUFFIXES = (".3fr", ".arw", ".cr2", ".dng", ".erf", ".iiq", ".nef", ".nrw", ".pef", ".sr2", ".srw")
HEAD_BYTES = 4096
RAW = "a camera RAW file"
PROJECT = "a Segmenter project"

_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG\r\n\x1a\n",
    RAW: rb"II\*\0....CR|....ftypcrx |FUJIFILMCCD-RAW|IIR[OS]|MMOR|IIU\0|FOVb|\0MRM",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "WEBP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(avi[fs]|m[is]f1(....){1,6}avi[fs])",
    "HEIC": rb"....ftyp(he[iv][cxms]|m[is]f1)",
    "BMP": rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "a Photoshop PSD file": rb"8BPS",
    PROJECT: rb"PK\x03\x04.{26}mimetypeapplication/x-segmenter",
    "a PDF document": rb"%PDF",
    "an SVG drawing": rb"(\xef\xbb\xbf)?\s*(?!<!DOCTYPE html|<html)(<.*)?<svg[\s>]",
    "JPEG XL": rb"\xff\x0a|\0\0\0\x0cJXL ",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
}


def recognise(head: bytes) -> str | None:
    """Name the format of a file from its first bytes: in capitals if it can be read, and otherwise as a phrase."""
    return next((name for name, pattern in _SIGNATURES.items() if re.match(pattern, head, re.DOTALL)), None)
