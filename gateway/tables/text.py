"""From bytes to text."""

import codecs
import re
import unicodedata

from gateway.tables.problem import UnreadableFile

_MARKS = (  # UTF-32 first, as its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_ACCENT = re.compile(rb"\xc3[\x80-\x9f\xa1-\xbf]")  # as Windows-1252, Ã and a symbol
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
# What other code pages look like as Windows-1252: words of accents only, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"(?!(.)\1)[^\x00-\x7f\xa0]{4}|[a-z][‚„†‡‰Ž¡¢£¤¥][a-z]|\ufffd")


def normalise(text: str) -> str:
    """One spelling for what looks the same. Joined files carry a byte-order mark in the middle."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))


def decode(data: bytes) -> str:
    encoding = _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise UnreadableFile(f"is damaged: byte {error.start} is not valid {encoding.upper()}") from None
        text = _legacy(data)
    return normalise(text.rstrip("\x1a\0"))  # DOS programs end a file with Ctrl-Z


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 4:  # Latin text in UTF-16 has a zero in every other byte
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(data: bytes) -> str:
    """Windows-1252. Other code pages cannot be told apart from a few accents, so they are refused, not guessed."""
    if _UTF8_ACCENT.search(data):  # a UTF-8 file, added to by a program that writes Windows-1252
        text = data.decode("utf-8", "surrogateescape")
        text = _ESCAPED_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        text = data.decode("cp1252", "replace")
    if odd := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise UnreadableFile(f"is not text in UTF-8, UTF-16 or Windows-1252 (see line {line}): save it as UTF-8")
    return text
