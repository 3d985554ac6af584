"""Text between Unicode and FIX's fields, which hold Latin-1."""

import unicodedata
from typing import Final

from anyascii import anyascii

from gateway.fix.message import Fields
from gateway.fix.tags import Tag

_STRUCK_THROUGH: Final = "\u0338"  # what makes ≠ of =, and which the library would drop
_SPELLINGS: Final = {"‰": " per mille", "‱": " bp"}
_ENCODINGS: Final = ("EUC-JP", "ISO-2022-JP", "SHIFT_JIS")  # those of MessageEncoding (347), besides UTF-8


def latin_1(text: str) -> str:
    """What Latin-1 lacks is spelled in ASCII: 5 € becomes 5 EUR. No text becomes empty."""
    if text.isascii():
        return text
    return "".join([each if each <= "\xff" else _spelled(each) for each in unicodedata.normalize("NFC", text)]) or "?"


def read_text(fields: Fields) -> str:
    """EncodedText (355) if it can be read, or else Text (58), in which many engines write UTF-8."""
    named = fields.get(Tag.MESSAGE_ENCODING).upper()
    encoding = named if named in _ENCODINGS else "utf-8"
    encoded, text = fields.get(Tag.ENCODED_TEXT), fields.get(Tag.TEXT)
    return _decoded(encoded, encoding) or _decoded(text, "utf-8") or text or encoded


def _spelled(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    parts = unicodedata.normalize("NFD", character)
    if parts.endswith(_STRUCK_THROUGH):
        return "!" + anyascii(parts[:-1])
    is_mark = unicodedata.category(character) in ("Mn", "Me", "Cf")  # it has no width of its own
    return anyascii(character) or ("" if is_mark else "?")


def _decoded(value: str, encoding: str) -> str:
    try:
        return value.encode("latin-1").decode(encoding)
    except UnicodeDecodeError:
        return ""
