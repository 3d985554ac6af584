"""Finding the FIX messages in a log, however it was written."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from json import detect_encoding
from typing import Final, NamedTuple

from gateway.fix.explain import mask_buried_secrets
from gateway.fix.framing import SOH, trailer

LONGEST_MESSAGE: Final = 1 << 20  # a longer one is shown as cut short
_LONGEST_PREFIX: Final = 120
_LONGEST_START: Final = 64

# The delimiter is whatever follows BeginString: a spelling of SOH, or a few bytes of punctuation.
_DELIMITER: Final = r"\^A|\\001|\\x01|\\u0001|#001|<SOH>|\[SOH\]|[^0-9A-Za-z\r\n=]{1,3}"
# A message is known by its first three tags, whatever its BeginString, or else by a BeginString that is nearly right.
_START: Final = re.compile(
    rf"8=(?:[^=\r\n]{{0,20}}?(?P<mark>{_DELIMITER})(?=9=[0-9]{{0,9}}(?P=mark)35=)"
    rf"|FIXT?\.?[0-9]\.?[0-9](?:SP[0-9])?({_DELIMITER})(?=[0-9]{{1,9}}=))",
    re.IGNORECASE,
)
_BEGIN_STRINGS: Final = {"27": "FIX.2.7", "30": "FIX.3.0", "11": "FIXT.1.1", "50": "FIXT.1.1"} | {
    f"4{minor}": f"FIX.4.{minor}" for minor in range(5)
}  # by the first two digits
_BODY_LENGTH: Final = re.compile(r"9=([0-9]{1,9})")
_LINE_END: Final = re.compile(r"[\r\n]")
_FRAME: Final = re.compile(rb"(8=[^\x01]*\x01(?:9=([0-9]{1,9})\x01)?)(.*\x01)10=([0-9]{1,3})\x01", re.DOTALL)


class Found(NamedTuple):
    prefix: str  # what stood before it on its line
    raw: bytes  # with SOH between its fields
    flaw: str


def scan(chunks: Iterable[bytes]) -> Iterator[list[Found]]:
    """The messages that each chunk completes. They are the same however the log is cut into chunks."""
    scanner = _Scanner()
    for chunk in _narrowed(iter(chunks)):
        yield list(scanner.feed(chunk.decode("latin-1"), False))
    yield list(scanner.feed("", True))


def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8. Other bytes stay as they are, because CheckSum counts them."""
    head = b""
    while len(head) < 4 and (chunk := next(chunks, None)) is not None:
        head += chunk
    encoding = detect_encoding(head)  # by a byte-order mark, or by the zeros in ASCII text
    if encoding.startswith("utf-8"):
        return chain([head.removeprefix(codecs.BOM_UTF8)], chunks)
    return (text.encode() for text in codecs.iterdecode(chain([head], chunks), encoding, "replace"))


class _Scanner:
    def __init__(self) -> None:
        self._held = ""
        self._prefix = ""

    def feed(self, more: str, last: bool) -> Iterator[Found]:
        text, position = self._held + more, 0
        while start := _START.search(text, position):
            self._pass_over(text[position : start.start()])
            position = start.start()
            end = _end(text, start, last or len(text) - position > LONGEST_MESSAGE)
            if end is None:
                break
            raw = _with_soh(text[position:end], _delimiter(start))
            prefix = mask_buried_secrets(self._prefix.removeprefix(_delimiter(start))).strip(" \t:(\"'")
            yield Found(prefix, raw, ", ".join(filter(None, (_begin_string_flaw(raw), _flaw(raw)))))
            position, self._prefix = end, ""
        else:
            kept = max(position, len(text) - _LONGEST_START)
            self._pass_over(text[position:kept])
            position = kept
        self._held = text[position:]

    def _pass_over(self, text: str) -> None:
        *earlier, line = _LINE_END.split(text)
        self._prefix = (line if earlier else self._prefix + line)[:_LONGEST_PREFIX]


def _delimiter(start: re.Match[str]) -> str:
    return start[1] or start[2]


def _end(text: str, start: re.Match[str], last: bool) -> int | None:
    """Where the message ends, or None if only more text can tell."""
    checksum = re.compile(re.escape(_delimiter(start)) + r"10=(?:[0-9]{3}|[0-9]{1,2}(?=[^0-9]))")
    length = _BODY_LENGTH.match(text, start.end())
    stated_end = length.end() + int(length[1]) if length else 0
    if length and (found := checksum.match(text, stated_end)):
        return found.end()  # even past another BeginString, since a data field may hold a whole message
    following = _START.search(text, start.end())
    limit = min(following.start() if following else len(text), start.start() + LONGEST_MESSAGE)
    if found := checksum.search(text, start.start(), limit):
        return found.end()
    line_end = _LINE_END.search(text, start.end(), limit)
    if last or (following and (line_end or stated_end + _LONGEST_START < len(text))):
        return line_end.start() if line_end else limit
    return None


def _with_soh(message: str, delimiter: str) -> bytes:
    """A delimiter that no tag follows is part of a value."""
    if delimiter != SOH:
        message = re.sub(re.escape(delimiter) + r"(?=[0-9]+=|\Z)", SOH, message)
    return (message.removesuffix(SOH) + SOH).encode("latin-1")


def _begin_string_flaw(raw: bytes) -> str:
    typed = raw.partition(SOH.encode())[0].removeprefix(b"8=").decode("latin-1")
    meant = _BEGIN_STRINGS.get(re.sub("[^0-9]", "", typed)[:2])
    return "" if typed == meant else f"BeginString {typed!a} should be {meant or 'FIX.4.4 or FIXT.1.1'}"


def _flaw(raw: bytes) -> str:
    flaws = [_frame_flaw(raw)]
    if flaws[0] and not raw.isascii():  # the log may be in another encoding than the wire was
        for log, wire in (("utf-8", "latin-1"), ("latin-1", "utf-8")):
            with suppress(UnicodeError):
                flaws.append(_frame_flaw(raw.decode(log).encode(wire)))
    return flaws[0] if all(flaws) else ""


def _frame_flaw(raw: bytes) -> str:
    parts = _FRAME.fullmatch(raw)
    if parts is None:
        return "cut short: no CheckSum"
    head, length, body, checksum = parts.groups()
    right = trailer(head + body)[3:6]
    flaws = [] if checksum == right else [f"CheckSum should be {right.decode()}"]
    if length is None or int(length) != len(body):
        flaws.append(f"BodyLength should be {len(body)}")
    return ", ".join(flaws)
