"""Find a font for a PDF that has the letters of a user's text."""

import contextlib
import functools

from PIL import ImageFont
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from segmenter.export.card import WIDE_FONTS

PLAIN_FONT = "Helvetica"
BOLD_FONT = "Helvetica-Bold"
ARABIC_AND_HEBREW_FONTS = ("tahoma.ttf", "NotoSansArabic-Regular.ttf", "NotoSansHebrew-Regular.ttf", "FreeSerif.ttf")
EAST_ASIAN_FONTS = ("DroidSansFallbackFull.ttf", "wqy-microhei.ttc", "msyh.ttc", "msgothic.ttc", "malgun.ttf")
_READERS_FONTS = {"cp932": "HeiseiKakuGo-W5", "gbk": "STSong-Light", "cp949": "HYGothic-Medium"}
"""Fonts that PDF readers supply, by the encoding whose letters they hold."""


def _fits(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


@functools.cache
def _installed() -> list[TTFont]:
    fonts = []
    for name in WIDE_FONTS + ARABIC_AND_HEBREW_FONTS + EAST_ASIAN_FONTS:
        with contextlib.suppress(OSError, TTFError):
            fonts.append(TTFont(name, ImageFont.truetype(name).path))
            pdfmetrics.registerFont(fonts[-1])
    return fonts


def font_for(text: str) -> str:
    if _fits(text, "cp1252"):
        return PLAIN_FONT
    for font in _installed():
        if all(ord(letter) in font.face.charToGlyph for letter in text):
            return font.fontName
    for encoding, name in _READERS_FONTS.items():
        if _fits(text, encoding):
            pdfmetrics.registerFont(UnicodeCIDFont(name))
            return name
    return next((font.fontName for font in _installed()), PLAIN_FONT)
