"""The few steps that visit every byte.

Compiled, a loop over bytes is far quicker than a call into Python's own routines. Interpreted, it is far slower. So
each step here has both, and nothing else in the gateway needs to know which it runs on.
"""

from typing import Final
from zlib import adler32

from librt.strings import BytesWriter, read_u64_le
from mypy_extensions import i64, u8, u64

from gateway.fix.charset import latin_1

COMPILED: Final = not __file__.endswith(".py")

_DELIMITER: Final = 1
_ZERO: Final = 48
_POINT: Final = 46
_MINUS: Final = 45
_LONGEST_LOOP: Final = 32  # characters
_LARGEST_NATIVE: Final = 2**61
_EVERY_OTHER_BYTE: Final = 0x00FF00FF00FF00FF


def byte_sum(data: bytes, start: i64, end: i64) -> i64:
    """Modulo 256, as CheckSum (10) wants it."""
    if not COMPILED:  # Adler-32 adds bytes modulo 65521, which 256 of them never reach
        return sum(adler32(data[at : min(at + 256, end)], 0) for at in range(start, end, 256)) & 255
    lanes: u64 = 0  # four sums side by side, eight bytes a step
    while start + 8 <= end:
        word = read_u64_le(data, start)
        lanes = (lanes + (word & _EVERY_OTHER_BYTE) + (word >> 8 & _EVERY_OTHER_BYTE)) & _EVERY_OTHER_BYTE
        start += 8
    total = i64((lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)) & 255)
    while start < end:
        total += data[start]
        start += 1
    return total & 255


def matches_at(data: bytes, position: i64, wanted: bytes) -> bool:
    if not COMPILED:
        return data.startswith(wanted, position)
    size: i64 = len(wanted)
    if position + size > len(data):
        return False
    at: i64 = 0
    while at < size:
        if data[position + at] != wanted[at]:
            return False
        at += 1
    return True


def equals_text(data: bytes, start: i64, end: i64, text: str) -> bool:
    """Whether those bytes are this text in Latin-1."""
    if end - start != len(text):
        return False
    if not COMPILED:
        return data[start:end].decode("latin-1") == text
    while end > start:  # from the end, where ids and times differ
        end -= 1
        if data[end] != ord(text[end - start]):
            return False
    return True


def plain_decimal(text: str, decimals: i64) -> i64:
    """A short unsigned decimal as a whole number of 10^-decimals. For any other text, or a finer number, -1."""
    size: i64 = len(text)
    if not COMPILED or not 0 < size <= 18 - decimals:
        return -1  # its callers have a way for every case
    number: i64 = 0
    places: i64 = -1  # until the point
    at: i64 = 0
    while at < size:
        digit: i64 = ord(text[at]) - _ZERO
        if 0 <= digit <= 9 and places < decimals:
            number = 10 * number + digit
            if places >= 0:
                places += 1
        elif digit == _POINT - _ZERO and places < 0 and at > 0:
            places = 0
        elif digit != 0:  # zeros beyond the last decimal change nothing
            return -1
        at += 1
    if places < 0:
        places = 0
    while places < decimals:
        number, places = 10 * number, places + 1
    return number


def field_end(data: bytes, position: i64) -> i64:
    """Where the next delimiter stands, or -1."""
    if not COMPILED:
        return data.find(_DELIMITER, position)
    size: i64 = len(data)
    while position < size:
        if data[position] == _DELIMITER:
            return position
        position += 1
    return -1


def put_text(out: BytesWriter, text: str) -> None:
    size: i64 = len(text)
    if not COMPILED or size > _LONGEST_LOOP:
        out.write(latin_1(text).encode("latin-1"))
        return
    at: i64 = 0
    while at < size:
        code: i64 = ord(text[at])
        if code > 255:
            out.truncate(len(out) - at)
            out.write(latin_1(text).encode("latin-1"))
            return
        out.append(u8(code))
        at += 1


def put_number(out: BytesWriter, number: int) -> None:
    if COMPILED and 0 <= number < _LARGEST_NATIVE:
        _put_digits(out, u64(number))
    else:
        out.write(str(number).encode())


def put_decimal(out: BytesWriter, number: int, scale: int, trim: bool) -> None:
    """`number` divided by `scale`, a power of ten. `trim` drops the zeros that would end the fraction."""
    if number < 0:
        out.append(_MINUS)
        number = -number
    put_number(out, number // scale)
    fraction, unit = u64(number % scale), u64(scale)
    if fraction or not trim:
        out.append(_POINT)
    while unit > 1 and (fraction or not trim):
        unit //= 10
        out.append(u8(_ZERO + fraction // unit))
        fraction %= unit


def _put_digits(out: BytesWriter, number: u64) -> None:
    if number >= 10_000:
        _put_digits(out, number // 10_000)
    if number >= 1000:
        out.append(u8(_ZERO + number // 1000 % 10))
    if number >= 100:
        out.append(u8(_ZERO + number // 100 % 10))
    if number >= 10:
        out.append(u8(_ZERO + number // 10 % 10))
    out.append(u8(_ZERO + number % 10))
